"""Disks that refuse, by means that also bind root."""

import errno
import os
import sqlite3
import subprocess
import sys
from contextlib import contextmanager

import pytest


@pytest.fixture
def full_disk():
    """Inside the block, the system refuses to write past a file's first `room` bytes."""
    resource = pytest.importorskip("resource")

    @contextmanager
    def full(room=0):
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    return full


@pytest.fixture
def read_only_disk(monkeypatch):
    """Inside the block, databases open read-only and no file can be made or removed."""
    connect, open_file = sqlite3.connect, os.open

    def refuse(*args, **kwargs):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    def open_to_read(path, flags, *args, **kwargs):
        return refuse() if flags & os.O_CREAT else open_file(path, flags, *args, **kwargs)

    def connect_to_read(path, **options):
        return connect(f"file:{path}?mode=ro", **{**options, "uri": True})

    @contextmanager
    def read_only():
        with monkeypatch.context() as patch:
            patch.setattr(sqlite3, "connect", connect_to_read)
            patch.setattr(os, "open", open_to_read)
            patch.setattr(os, "unlink", refuse)
            yield

    return read_only


@pytest.fixture
def python():
    """Starts fresh interpreters on a script, and leaves none running."""
    started = []

    def start(script, *args):
        command = [sys.executable, "-c", script, *args]
        started.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
