"""Library functions behind function pointers.

A hook has a default, which is the library's function or a wrapper of it. An exported function may
replace it by another wrapper. Wrappers are not mutated, so all that a hook can hold are equivalent.
"""
from .program import Type, Variable, line

# The member's name, the result, the parameter, and a wrapper's last statement.
SIGNATURES = {
    "pthread_mutex_lock": ("lock", "int ", "pthread_mutex_t *", "pthread_mutex_lock(x); return 0;"),
    "pthread_mutex_unlock": ("unlock", "int ", "pthread_mutex_t *",
                             "pthread_mutex_unlock(x); return 0;"),
    "malloc": ("allocate", "void *", "unsigned long ", "return malloc(x);"),
    "free": ("release", "void ", "void *", "free(x);"),
}


def pointer_to(function, name):
    _, result, parameter, _ = SIGNATURES[function]
    return f"{result}(*{name})({parameter.strip()})"


def wrapper(builder, function):
    member, result, parameter, last = SIGNATURES[function]
    return builder.helper(member, f"static {result}@({parameter}x)", lambda _: [], last)


def default(builder, function):
    return function if builder.chance(0.5) else wrapper(builder, function)


def new_hook(builder, declaration, defaults, replacements):
    """Defines a global. The lists are assignments to it, with "@" for its name."""
    name = builder.name("$hook")
    storage = builder.random.choice(("static ", ""))
    hook = Variable(name, storage + declaration.replace("@", name))
    builder.definitions.append(hook)
    if builder.chance(0.6):
        hook.restore = " ".join(defaults).replace("@", name)
        hook.replacer = builder.helper("replace", "int @(void)", lambda _: [
            line(text.replace("@", name)) for text in replacements])
    return name


def pointers(builder):
    """A global for each function."""
    def one(function):
        first, second = default(builder, function), wrapper(builder, function)
        return new_hook(builder, f"{pointer_to(function, '@')} = {first};", [f"@ = {first};"],
                        [f"@ = {second};"])
    return [one(function) for function in builder.hooked]


def table_type(builder):
    name = builder.name("$operations")
    members = "".join(f"{pointer_to(function, SIGNATURES[function][0])}; "
                      for function in builder.hooked)
    builder.definitions.append(Type(name, f"struct {name} {{ {members}}};"))
    return f"struct {name}", [SIGNATURES[function][0] for function in builder.hooked]


def table(builder):
    """One global with a member for each function."""
    record, members = table_type(builder)
    first, second = ([make(builder, function) for function in builder.hooked]
                     for make in (default, wrapper))
    name = new_hook(builder, f"{record} @ = {{{', '.join(first)}}};",
                    *([f"@.{member} = {value};" for member, value in zip(members, values)]
                      for values in (first, second)))
    return [f"{name}.{member}" for member in members]


def chosen_table(builder):
    """One global that points to a constant table."""
    record, members = table_type(builder)
    first, second = (
        builder.global_("table", f"static const {record} @ = "
                        f"{{{', '.join(make(builder, function) for function in builder.hooked)}}};")
        for make in (default, wrapper))
    name = new_hook(builder, f"const {record} *@ = &{first};", [f"@ = &{first};"],
                    [f"@ = &{second};"])
    return [f"{name}->{member}" for member in members]


def install_hooks(builder):
    callees = builder.random.choice([pointers, table, chosen_table])(builder)
    builder.hooks = {function: f"HOOK({callee})"
                     for function, callee in zip(builder.hooked, callees)}
