"""Skips that name what to install."""

import ctypes.util
import shutil

import pytest


def program(name, package):
    return shutil.which(name) or pytest.skip(f"needs the system package {package}")


def library(name, package):
    return ctypes.util.find_library(name) or pytest.skip(f"needs the system package {package}")
