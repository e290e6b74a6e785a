"""The assembly of the interpreter's kernels, a module for each family. Start at shared.py."""
