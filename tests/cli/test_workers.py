"""A lost worker costs one check or one file, and no worker outlives its run."""
import json
import os
import pty
import shutil
import signal
import subprocess
import time
from pathlib import Path

from programs import LOCKS, count, double_lock, errors, verdicts
from support import ASSAY, SECONDS, AssayTest

# Whether the second lock is reached is a question of inverting a hash.
HARD = LOCKS + """
void hard(struct device *d, unsigned long long x, unsigned long long y) {
    pthread_mutex_lock(&d->lock);
""" + "x = (x ^ x >> 29) * (y | 1); y = (y ^ y >> 31) * (x | 1);" * 6 + """
    if (x == 0x1234567812345678 && y == 0x0fedcba987654321)
        pthread_mutex_lock(&d->lock);
    pthread_mutex_unlock(&d->lock);
}
void easy(struct device *d) { pthread_mutex_lock(&d->lock); pthread_mutex_lock(&d->lock); }
"""


def wait_for(condition):
    deadline = time.monotonic() + SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return result


def status_of(process):
    """The fields of /proc/PID/stat after the name, or None if the process has ended."""
    try:
        fields = Path(f"/proc/{process}/stat").read_text().rsplit(")", 1)[1].split()
    except OSError:
        return None
    return None if fields[0] == "Z" else fields


def busy_child(parent):
    """A child that has computed for half a second."""
    for child in Path(f"/proc/{parent}/task/{parent}/children").read_text().split():
        if (fields := status_of(child)) and int(fields[11]) > os.sysconf("SC_CLK_TCK") / 2:
            return int(child)
    return None


class Workers(AssayTest):
    def start(self, *arguments, **streams):
        run = subprocess.Popen([ASSAY, "check", "--format=json", *arguments], cwd=self.folder,
                               env=self.environment, text=True,
                               **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams})
        self.enterContext(run)
        self.addCleanup(run.kill)
        return run

    def misbehave_on_odd_file(self, action):
        """Puts a script before clang, which runs `action` when it is to compile odd.c."""
        script = self.write("clang", f"""#!/bin/sh
            case "$*" in *odd.c) {action};; esac
            exec {shutil.which("clang-19")} "$@"
        """)
        script.chmod(0o755)
        self.environment["ASSAY_CLANG"] = str(script)
        self.write("big.c", double_lock("big") + "\n" * 100)
        self.write("odd.c", double_lock("odd"))

    def hang_on_odd_file(self):
        self.misbehave_on_odd_file("[ -e ids ] || { echo $$ $PPID >new; mv new ids; sleep 100; }")

    def hung_processes(self):
        wait_for((self.folder / "ids").exists)
        return (self.folder / "ids").read_text().split()

    def test_a_worker_killed_while_compiling_costs_one_file(self):
        self.misbehave_on_odd_file("kill -KILL $PPID")
        result = self.json("check", "-j1", "odd.c", "big.c", status=2)
        self.assertEqual(errors(result), ["big: double-lock"])
        self.assertEqual(result["skipped"], [
            {"file": "odd.c", "reason": "could not be compiled: the worker was killed"}])

    def test_a_worker_killed_while_checking_costs_one_check(self):
        self.write("a.c", HARD)
        run = self.start("-j1", "--effort=10000", "a.c")
        os.kill(wait_for(lambda: busy_child(run.pid)), signal.SIGKILL)
        result = json.loads(run.communicate(timeout=SECONDS)[0])
        self.assertEqual(verdicts(result), {"hard": "undecided", "easy": "bug"})
        self.assertIn("the worker was killed", [row.get("reason") for row in result["checks"]])
        for _ in ("after the kill", "after the clock cut it short"):
            done = self.assay("check", "--effort=10000", "--timeout=1", "--stats",
                              "--require-proof", "--exit-zero", "a.c", status=1)
            self.assertEqual(count(done, "checks run"), 1)

    def test_memory_limit(self):
        self.hang_on_odd_file()
        result = self.json("check", "--memory-limit", "1", "odd.c", status=2)
        self.assertIn("passed the memory limit of 1 MiB", result["skipped"][0]["reason"])

    def test_an_ended_run_leaves_no_process_and_resumes(self):
        self.hang_on_odd_file()
        for ending in (signal.SIGINT, signal.SIGKILL):
            shutil.rmtree(self.environment["XDG_CACHE_HOME"], ignore_errors=True)
            (self.folder / "ids").unlink(missing_ok=True)
            run = self.start("-j1", "big.c", "odd.c",
                             preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
            processes = self.hung_processes()
            run.send_signal(ending)
            self.assertEqual(run.wait(SECONDS), -ending)
            wait_for(lambda: not any(map(status_of, processes)))
            done = self.assay("check", "--stats", "big.c", "odd.c", status=1)
            self.assertEqual(count(done, "files compiled"), 1)

    def test_progress_is_only_for_a_terminal(self):
        self.misbehave_on_odd_file("sleep 0.6")
        self.assertNotIn("compiling", self.assay("check", "--no-cache", "odd.c").stderr)
        self.hang_on_odd_file()
        self.environment["TERM"] = "xterm"
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.start("-j1", "big.c", "odd.c", stderr=terminal)
        os.close(terminal)
        wait_for(lambda: b"1 of 2 files, about" in os.read(screen, 4096))
