"""What the tests of the output share. Results that no small program gives are made up here, and
rendered through `assay merge`."""
import json

from support import AssayTest

PRELUDE = "#include <pthread.h>\npthread_mutex_t m;\n"
HELD = PRELUDE + """\
int f(int n, int *p) {
    pthread_mutex_lock(&m);
    if (n == 3 && p)
        return -1;
    pthread_mutex_unlock(&m);
    return 0;
}
"""
HOSTILE = "</script><img src=x onerror=alert(1)>\x1b[2J\x9b\u202e{0}[a](1)"


def finding(**fields):
    return {"rule": "lock", "error": "held-at-return", "message": "held", "file": "a.c", "line": 6,
            "column": 9, "function": "f", "entry": "f", "entry_file": "a.c", "entry_line": 3,
            "replayed": True, "trace": [step()], **fields}


def possible(**fields):
    return finding(**{"rests_on": "'ready' changing its answer", **fields})


def step(**fields):
    return {"file": "a.c", "line": 4, "column": 5, "message": "taken here", "state": "locked",
            **fields}


def check(**fields):
    return {"entry": "f", "file": "a.c", "line": 3, "rule": "lock", "verdict": "proved", **fields}


def report(**fields):
    return {"file": "a.c", "line": 6, "tool": "sparse", "message": "context imbalance",
            "verdict": "real", "reason": "a path leads there", **fields}


class ReportTest(AssayTest):
    def render(self, *arguments, status=None, **lists):
        result = {"version": 1, "shard": 1, "shard_count": 1, "run": "0", "findings": [], **lists}
        self.write("made-up.json", json.dumps(result))
        return self.assay("merge", "made-up.json", *arguments, status=status)
