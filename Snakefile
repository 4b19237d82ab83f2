# Replicate five papers on model averaging: snakemake --cores all [--config scale=paper]


include: "workflow/Snakefile"


# An included file cannot name the default target.
rule default:
    default_target: True
    input:
        rules.all.input,
