"""The ways through helpers by which one operation reaches its resource.

A route is given the resource, and a function that gives the operation's statements for the resource
as a helper knows it. It gives statements with the same effect. The operation may take a route
again, so helpers nest to any depth.
"""
from functools import wraps

from .program import Function, key, line, when
from .values import Condition


def direct(builder, resource, operate):
    helper = builder.helper("pass", f"static int @({resource.parameter})",
                            lambda _: operate(resource.passed()))
    return [key(f"{helper}({resource.argument});")]


def commanded(builder, resource, operate):
    """The helper acts on one command only."""
    command, other = builder.random.sample((0, 1, 2, 4, -1), 2)
    test = Condition(f"command == {command}", [f"command != {other}", f"command > {command}"])
    helper = builder.helper("control", f"static int @(int command, {resource.parameter})",
                            lambda _: [when(test, operate(resource.passed()))])
    calls = [f"{helper}({word}, {resource.argument});" for word in (command, other)]
    return [key(*calls), *([line(calls[1])] if builder.chance(0.3) else [])]


def carried(builder, resource, operate):
    """As the member of a struct, which is passed by address or by value."""
    star, address, arrow = builder.random.choice([("*", "&", "->")] * 2 + [("", "", ".")])
    helper = builder.helper("unpack", f"static int @(struct carrier {star}carrier)",
                            lambda _: operate(resource.passed(f"carrier{arrow}{resource.member}")))
    carrier = f"(struct carrier){{.{resource.member} = {resource.argument}}}"
    return [key(f"{helper}({address}{carrier});")]


def handed_back(builder, resource, operate):
    """By way of a function that returns its argument, or stores it through another."""
    head = f"static {resource.pointer}@({resource.parameter}, {resource.pointer}*out)"
    same = builder.helper("same", head, lambda _: [], "return *out = given;")
    call = f"{same}(given, &out)"
    helper = builder.helper(
        "pass", f"static int @({resource.parameter})", lambda _: operate(resource.passed("back")),
        out=f"{resource.pointer}out = 0;",
        back=f"{resource.pointer}back = {call if builder.chance(0.5) else f'({call}, out)'};")
    return [key(f"{helper}({resource.argument});")]


def recursive(builder, resource, operate):
    """At the bottom of a recursion between two functions."""
    parameters, back = f"({resource.parameter}, int n)", builder.name("$pong")
    ping = builder.helper("ping", f"static int @{parameters}", lambda _: [
        line(f"if (n > 0) return {back}(given, n - 1);"), *operate(resource.passed())])
    builder.definitions.append(Function(back, f"static int {back}{parameters}",
                                        body=[key(f"{ping}(given, n);")]))
    return [key(f"{ping}({resource.argument}, {builder.random.randrange(3)});")]


ROUTES = [*[direct] * 4, *[commanded] * 2, *[carried] * 2, *[handed_back] * 2, recursive]


def perhaps_routed(method):
    """Makes a resource's `acquire` or `release` go through helpers, some of the time."""
    @wraps(method)
    def routed(resource):
        builder = resource.builder
        if builder.chance(builder.indirection):
            return builder.random.choice(ROUTES)(builder, resource, routed)
        return method(resource)
    return routed
