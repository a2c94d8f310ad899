"""Skips that name what to install."""

import ctypes.util
import shutil
from pathlib import Path

import pytest


def program(name, package):
    return shutil.which(name) or pytest.skip(f"needs the system package {package}")


def library(name, package):
    return ctypes.util.find_library(name) or pytest.skip(f"needs the system package {package}")


def ardour():
    names = [f"ardour{version}-lua" for version in (9, 8, 7)]
    return next(filter(shutil.which, names), None) or pytest.skip("needs the system package ardour")


def helper(pattern, package):
    """A program that its package keeps under /usr/lib."""
    found = next(Path("/usr/lib").glob(pattern), None)
    return found or pytest.skip(f"needs the system package {package}")
