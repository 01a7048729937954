"""Times a pipeline, and takes the processor time and memory of its first process. Needs Linux."""

import os
import re
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from subprocess import PIPE, Popen
from tempfile import TemporaryFile
from threading import Event, Thread

POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Run:
    seconds: float
    # Of every process, and of the first without its children.
    processor_seconds: float
    own_seconds: float
    own_megabytes: float
    # Of the largest of its children.
    child_megabytes: float
    output_bytes: int


def children_seconds() -> float:
    usage = getrusage(RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cpu_clock(pid: int) -> int:
    """The clock of all of a process's threads, as `clock_getcpuclockid` names it on Linux."""
    return ~pid << 3 | 2


def peak_kilobytes(pid: int | str) -> list[int]:
    """Empty once the process has ended."""
    try:
        return [int(peak) for peak in re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())]
    except OSError:
        return []


def watch_memory(pid: int, ended: Event, own: list[int], children: list[int]) -> None:
    """The peak must be read while the process lives: the one that `wait` gives includes its children."""
    while not ended.wait(POLL_SECONDS):
        own += peak_kilobytes(pid)
        for listing in Path(f"/proc/{pid}/task").glob("*/children"):
            with suppress(OSError):
                children += [peak for child in listing.read_text().split() for peak in peak_kilobytes(child)]


def run(source: Path, *commands: list[str]) -> Run:
    with source.open("rb") as stream, TemporaryFile() as output, TemporaryFile() as errors:
        used, start, processes = children_seconds(), time.perf_counter(), []
        for command in commands:
            processes.append(Popen(command, stdin=stream, stdout=output if command is commands[-1] else PIPE, stderr=errors))
            stream.close()
            stream = processes[-1].stdout
        first, ended, peaks = processes[0].pid, Event(), ([0], [0])
        watcher = Thread(target=watch_memory, args=(first, ended, *peaks), daemon=True)
        watcher.start()
        # The process is left unreaped, so that its clock can still be read.
        os.waitid(os.P_PID, first, os.WEXITED | os.WNOWAIT)
        own_seconds = time.clock_gettime(cpu_clock(first))
        ended.set()
        watcher.join()
        failed = [process for process in processes if process.wait()]
        seconds = time.perf_counter() - start
        if failed:
            errors.seek(0)
            sys.exit(f"{' '.join(failed[-1].args)} failed\n{errors.read()[-600:].decode(errors='replace')}")
        own, child = (max(kilobytes) / 1024 for kilobytes in peaks)
        return Run(seconds, children_seconds() - used, own_seconds, own, child, os.fstat(output.fileno()).st_size)
