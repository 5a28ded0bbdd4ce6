"""Every option, declared once. Keywords, flags, their help and run.json all follow from these.

Nothing here imports NumPy or any other heavy library at the top, so that ``--help`` is quick.
"""
