#!/usr/bin/env bash
# Fails unless every pinned package has a wheel for each supported machine and Python. Needs uv; installs nothing.
set -euo pipefail
export MACOSX_DEPLOYMENT_TARGET=15.0
for platform in x86_64-manylinux_2_28 aarch64-manylinux_2_28 aarch64-apple-darwin; do
    for python in 3.11 3.12 3.13 3.14; do
        # connection-pool is plain Python, published as source only. On 3.14, pip compiles immutables.
        built=connection-pool
        [ "$python" != 3.14 ] || built="$built|immutables"
        cat requirements.lock requirements-dev.lock | grep -Ev "^($built)=" |
            uv pip compile - --no-deps --only-binary :all: --python-platform "$platform" --python-version "$python" \
                --quiet >/dev/null
        echo "$platform, Python $python: resolves"
    done
done
