#!/usr/bin/env bash
# A run's summary in Markdown, from its console output and its report folder. It fails if a refresh did.
set -euo pipefail
log=$1 report=$2 status=0

if grep -q "^Warning: the data could not be updated" "$log"; then
    printf '# The refresh failed\n\n'
    grep ": not updated: " "$log" | sed 's/^/- /' || true
    status=1
elif ! grep -q "^Report: " "$log"; then
    printf '# The run failed\n\n'
    grep "^Error" "$log" || true
    exit 1
elif ! grep -q "^Results changed: " "$log"; then
    echo "No result differs from the last completed run, or there was none to compare with."
fi
if grep -q "^Results changed: " "$log"; then
    echo
    cat "$report/changes.md"
fi
echo
cat "$report/scorecard.md"
exit $status
