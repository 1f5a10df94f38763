"""A module for each benchmark, which `python -m benchmarks` finds by itself.

The first line of its docstring is its help. It defines `add_arguments(parser)`, and
`run(options)`, which yields blocks of Markdown. `options.cases` is the folder of cases.
"""
