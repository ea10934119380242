"""Users' Python code: what it is made of, when it has changed, and how it reaches a worker."""

SCRATCH = "ASSIGNBENCH_SCRATCH"  # in a worker, names a folder that is removed when it ends
