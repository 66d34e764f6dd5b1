"""The programs stiefel-interpolate, stiefel-map and stiefel-pod-example.

They read files, call the package, and write files. They pass on only the options that the user
gave, so their defaults are those of the package.
"""
