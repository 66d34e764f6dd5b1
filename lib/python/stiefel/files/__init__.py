"""Matrices and lists of samples in users' files. Only the command-line tools use this package.

SciPy and h5py take long to import, so each is imported where a file first needs it.
"""
