"""The descriptions in rules/libc, against the prototypes in the C library's own headers."""
import functools
import itertools
import re
import subprocess
import unittest
from collections import namedtuple

from support import ROOT

HEADERS = """
    aio arpa/inet assert complex ctype dirent dlfcn err errno error execinfo fcntl fenv fmtmsg
    fnmatch fts ftw getopt glob grp iconv ifaddrs inttypes langinfo libgen libintl link locale
    malloc math mntent monetary mqueue net/if netdb netinet/in nl_types poll pthread pty pwd regex
    sched search semaphore setjmp shadow signal spawn stdio stdio_ext stdlib string strings syslog
    termios threads time uchar ucontext unistd utime utmp utmpx wchar wctype wordexp sys/auxv
    sys/epoll sys/eventfd sys/fanotify sys/file sys/inotify sys/ioctl sys/ipc sys/klog sys/mman
    sys/mount sys/msg sys/pidfd sys/prctl sys/ptrace sys/random sys/resource sys/select sys/sem
    sys/sendfile sys/shm sys/signalfd sys/socket sys/stat sys/statfs sys/statvfs sys/swap
    sys/sysinfo sys/time sys/timerfd sys/times sys/timex sys/uio sys/utsname sys/wait sys/xattr
""".split()

# Each gives some functions other names for the linker.
CONFIGURATIONS = [["-D_GNU_SOURCE", "-D_FORTIFY_SOURCE=2", "-O1"],
                  ["-D_POSIX_C_SOURCE=200809L", "-D_FILE_OFFSET_BITS=64"]]

# A function without a description may keep whatever it is given.
UNDESCRIBED = {
    r"alloca": "the compiler makes it a local",
    r"la_\w+": "an auditing library defines these, and the dynamic linker calls them",
    r"(get|set|make|swap)context|sigreturn|clone": "they go on with another stack",
    r"hsearch_r": "its arguments follow a struct whose parts are passed as the target likes",
}

# These name a descriptor that need not be open.
NOT_USED = {
    r"posix_spawn_file_actions_\w+": "the number means something only in the child",
    r"close_range|closefrom|__fdelt_chk": "it is only a number",
}

Prototype = namedtuple("Prototype", "result parameters variadic")
Parameter = namedtuple("Parameter", "name type")
Description = namedtuple("Description", "parameters variadic effects")


def run_clang(flags, text=""):
    """On all the headers, and then the text."""
    source = "".join(f"#include <{header}.h>\n" for header in HEADERS) + text
    command = ["clang-19", "-w", "-fsyntax-only", "-fno-builtin", *flags, "-x", "c", "-"]
    return subprocess.run(command, input=source, capture_output=True, text=True, check=False)


def read_prototypes(flags):
    """By the linker's name."""
    done = run_clang([*flags, "-fno-color-diagnostics", "-Xclang", "-ast-dump"])
    done.check_returncode()
    return parse_prototypes(done.stdout)


def parse_prototypes(tree):
    """From clang's dump of the syntax tree."""
    typed = r"(\w*) ?'([^']*)'(?::'([^']*)')?"
    prototypes = {}
    for declaration in re.split(r"\n[|`]-", tree):
        head = re.match(r"FunctionDecl .*? " + typed + "(.*)", declaration)
        if not head or "static" in head[4] or "implicit" in declaration.partition("'")[0]:
            continue
        label = re.search(r'AsmLabelAttr .*?"(\w+)"', declaration)
        parameters = [Parameter(name, plain or spelled) for name, spelled, plain in
                      re.findall(r"\n[| ] [|`]-ParmVarDecl .*? " + typed, declaration)]
        prototypes[label[1] if label else head[1]] = Prototype(
            head[2].partition("(")[0], parameters, "...)" in head[2])
    return prototypes


@functools.cache
def prototypes():
    return {name: prototype for flags in CONFIGURATIONS
            for name, prototype in read_prototypes(flags).items()}


def lines_of(path):
    text = re.sub(r"#.*", "", path.read_text())
    return re.sub(r"(?<=[,;])\s*\n\s*|(?<=\):)\s*\n\s*", " ", text).splitlines()


def expand(word):
    pieces = [[name.strip() for name in piece.split(",")] for piece in re.split("[{}]", word)]
    return ["".join(choice) for choice in itertools.product(*pieces)]


def split_call(names, arguments):
    parameters = [parameter.strip() for parameter in arguments.split(",") if parameter.strip()]
    return expand(names), [p for p in parameters if p != "..."], "..." in parameters


@functools.cache
def descriptions():
    found = {}
    for path in sorted((ROOT / "rules/libc").glob("*.sm")):
        for line in lines_of(path):
            if match := re.match(r"function (?:extern )?(?:void )?(.*?)\((.*?)\):?(.*)", line):
                names, parameters, variadic = split_call(match[1], match[2])
                for name in names:
                    assert name not in found, f"{name} is described twice"
                    found[name] = Description(parameters, variadic, match[3])
    return found


def patterns(rule):
    """The name, the parameters and whether more may follow, of each pattern for the C library."""
    for line in lines_of(ROOT / f"rules/{rule}.sm"):
        if match := re.match(r"\s*extern (?:void )?(?:(?:int )?x = )?(.*?)\((.*?)\)", line):
            names, parameters, variadic = split_call(match[1], match[2])
            yield from ((name, parameters, variadic) for name in names)


def is_pointer(type_name):
    """A socket's address is a union of pointers, which is passed as one."""
    return bool(re.search(r"\*|SOCKADDR_ARG|locale_t|iconv_t|nl_catd|sighandler_t", type_name))


def is_descriptor(parameter):
    """One of this process."""
    return parameter.type == "int" and bool(
        re.fullmatch(r"_*(\w*fd|fd_?\w+|\w*fildes|mqdes)", parameter.name)
        and not re.search("fdtype|nfds|targetfd", parameter.name))


def is_listed(name, reasons):
    return any(re.fullmatch(pattern, name) for pattern in reasons)


def named_by(description, verbs):
    """The arguments that are the direct objects of these effects."""
    for effect in description.effects.split(";"):
        verb, _, rest = effect.strip().partition(" ")
        if verb in verbs:
            yield from re.findall(r"(?<![*\w])[a-z_]+", re.sub(r"\[.*?\]|after", "", rest))


def misfit(parameters, variadic, prototype):
    """Why calls with this prototype would not match, or None."""
    count = len(prototype.parameters)
    takes_more = len(parameters) < count or prototype.variadic
    if len(parameters) > count or (takes_more and not variadic):
        return f"it takes {count} arguments"
    for parameter, real in zip(parameters, prototype.parameters):
        in_memory = re.search(r"\*|\[|tied ", parameter)
        if (in_memory or parameter.startswith("pointer ")) and not is_pointer(real.type):
            return f"'{parameter}' is no pointer"
        if parameter.startswith("int ") and not in_memory and is_pointer(real.type):
            return f"'{parameter}' is a pointer"
    return None


def faults_of(description, prototype):
    if fault := misfit(description.parameters, description.variadic, prototype):
        yield fault
        return
    types = {parameter.split()[-1]: real.type
             for parameter, real in zip(description.parameters, prototype.parameters)}
    for name in named_by(description, ("reads", "writes", "updates", "reorders", "frees")):
        if not is_pointer(types[name]):
            yield f"'{name}' is no pointer"
    for name in named_by(description, ("writes", "updates", "reorders")):
        if re.fullmatch(r"const [^*]*\*\s*(restrict)?", types[name]):
            yield f"'{name}' is constant"
    for sizes in re.findall(r"\[(.*?)\]|<= (\w+)", description.effects):
        for name in re.findall(r"\w+", " ".join(sizes)):
            if is_pointer(types.get(name, "")):
                yield f"'{name}' is no size"
    if "never returns" in description.effects or "context" in description.effects:
        return
    # A pointer that is neither used nor kept is marked as one, to show that this is meant.
    for parameter, real in zip(description.parameters, prototype.parameters):
        if is_pointer(real.type) and not parameter.startswith("pointer ") and \
                not re.search(rf"\b{parameter}\b", description.effects):
            yield f"nothing is said of '{parameter}'"
    unnamed = prototype.parameters[len(description.parameters):]
    if "..." not in description.effects and any(is_pointer(real.type) for real in unnamed):
        yield "'...' hides a pointer"
    if re.search(r"allocates|returns in(side|to)|or null(;|$)", description.effects) and \
            not is_pointer(prototype.result):
        yield "the result is no pointer"


class Headers(unittest.TestCase):
    maxDiff = None

    def test_every_function_with_a_pointer_or_a_descriptor_is_described(self):
        wanted = {name for name, prototype in prototypes().items()
                  if is_pointer(prototype.result) or
                  any(is_pointer(p.type) or is_descriptor(p) for p in prototype.parameters)}
        self.assertGreater(len(wanted), 1000)
        missing = wanted - descriptions().keys()
        self.assertEqual(sorted(name for name in missing if not is_listed(name, UNDESCRIBED)), [])
        for pattern in UNDESCRIBED:
            self.assertTrue(any(re.fullmatch(pattern, name) for name in missing), pattern)

    def test_descriptions_fit_their_prototypes(self):
        self.assertEqual([f"{name}: {fault}" for name, description in descriptions().items()
                          if name in prototypes()
                          for fault in faults_of(description, prototypes()[name])], [])

    def test_written_sizes_are_whole_objects(self):
        """But for the parts of a list of matches that releasing it clears."""
        assertions = []
        for name, description in descriptions().items():
            if name not in prototypes() or re.fullmatch(r"globfree(64)?|wordfree", name):
                continue
            types = dict(zip(description.parameters, prototypes()[name].parameters))
            written = " ".join(re.findall(r"(?:writes|updates) [^;]*", description.effects))
            for target, size in re.findall(r"(?<![*\w])(\w+)\[(.*?)\]", written):
                factors = ["sizeof(void *)" if factor == "pointer" else factor
                           for factor in re.findall(r"\d+|\bpointer\b", size)]
                if factors:
                    assertions.append(f"_Static_assert({' * '.join(factors)} % "
                                      f'sizeof *({types[target].type})0 == 0, "{name}");\n')
        self.assertGreater(len(assertions), 300)
        self.assertEqual(run_clang(CONFIGURATIONS[0], "".join(assertions)).stderr, "")

    def test_patterns_fit_their_prototypes_and_have_descriptions(self):
        faults = []
        for rule in ("file", "memory", "null", "lock"):
            for name, parameters, variadic in patterns(rule):
                if name not in prototypes():
                    continue
                if fault := misfit(parameters, variadic, prototypes()[name]):
                    faults.append(f"{rule}: {name}: {fault}")
                if name not in descriptions():
                    faults.append(f"{rule}: {name} has no description")
        self.assertEqual(faults, [])

    def test_every_descriptor_argument_is_an_event(self):
        tracked = {(name, parameters.index("int x")) for name, parameters, _ in patterns("file")
                   if "int x" in parameters}
        self.assertEqual([f"{name}: {parameter.name}" for name, prototype in prototypes().items()
                          for index, parameter in enumerate(prototype.parameters)
                          if is_descriptor(parameter) and (name, index) not in tracked
                          and not is_listed(name, NOT_USED)], [])

    def test_every_allocator_is_an_event(self):
        tracked = {name for rule in ("file", "memory") for name, _, _ in patterns(rule)}
        self.assertEqual([name for name, description in descriptions().items()
                          if re.search("allocates|duplicates|resizes|frees", description.effects)
                          and name not in tracked], [])
