"""The shapes in which what Assay cannot see changes memory: a hidden body, or a second thread.

A hidden body is compiled natively, and only declared for Assay. The second thread is the runtime's,
and has a turn at each lock and each wait. Both do, by free choices, all that can matter to the
program. So a program without an error in any run is correct whatever they do, provided that it
keeps no other state within their reach: see `Builder.may_share`.

Each change here leads down a branch that is dead without it, which a proof must survive. The
statements that make it so are never mutated. Only `agreeing` tests one flag twice with both ways
live. A proof may assume that those tests agree, so its flag changes in "fickle" runs alone.
"""
from dataclasses import replace

from .calls import CallShapes
from .program import Variable, line, when
from .values import Condition

# What a hidden body stores, and a test that tells that from 0.
FAILURES = [("1", "{}"), ("1", "{} == 1"), ("-5", "{} < 0"), ("4", "{} & 4"), ("2", "{} != 0")]


class UnseenShapes(CallShapes):
    def regions(self):
        return [*super().regions(), *(self.unseen_regions() if self.has_unseen else ())]

    def unseen_regions(self):
        return [self.failed_out_of_sight, self.failed_out_of_sight, self.raised_meanwhile,
                self.looked_at_twice, self.awaited, self.agreeing]

    def hidden(self, stem, head, text, last="return 0;"):
        name = self.helper(stem, head, lambda _: [line(f"UNSEEN(); {text}")], last)
        self.definitions[-1].is_hidden = True
        return name

    def hidden_global(self, stem, declaration):
        name = self.global_(stem, declaration)
        self.definitions[-1].is_hidden = True
        return name

    def shared_flag(self, *qualifiers):
        """It is defined out of sight, or else an exported function here writes it."""
        declaration = f"{self.random.choice(('', '', *qualifiers))}int @;"
        if self.chance(0.4):
            return self.hidden_global("shared", declaration)
        name = self.name("$shared")
        flag = Variable(name, self.random.choice(("static ", "")) + declaration.replace("@", name))
        self.definitions.append(flag)
        flag.writer = self.helper("other", "int @(int on)", lambda _: [line(f"{name} = on;")])
        return name

    def perhaps_deeper(self, call, parameter="void", argument=""):
        """`call`, or that of helpers around it. The loop makes them too large to be entered."""
        while self.chance(0.3):
            body = [line("for (int i = 0; i < 2; i++) {}"), line(call)]
            relay = self.helper("relay", f"static int @({parameter})", lambda _: body)
            call = f"{relay}({argument});"
        return call

    def turn(self):
        """A statement at which the second thread has a turn."""
        if self.chance(0.5):
            return self.perhaps_deeper("snooze();")
        gate = self.global_("gate", "pthread_mutex_t @;")
        return self.perhaps_deeper(f"pthread_mutex_lock(&{gate}); pthread_mutex_unlock(&{gate});")

    def member_written(self, scope, value, test):
        carrier = (self.local(scope, "carrier", "struct carrier @ = {0};") if self.chance(0.4)
                   else self.global_("carrier", "static struct carrier @;"))
        parameter = "struct carrier *it"
        parse = self.hidden("parse", f"int @({parameter})", f"if (decide()) it->mode = {value};")
        call = self.perhaps_deeper(f"{parse}(it);", parameter, "it")
        if self.chance(0.6):
            return (f"{carrier}.mode = 0;\n{call.replace('(it)', f'(&{carrier})')}",
                    test.format(f"{carrier}.mode"))
        attempt = self.helper("attempt", f"static int @({parameter})", lambda _: [
            line(f"it->mode = 0;\n{call}\nif ({test.format('it->mode')}) return -22;")])
        return ";", f"{attempt}(&{carrier}) < 0"

    def global_written(self, _, value, test):
        error = (self.hidden_global if self.chance(0.6) else self.global_)("error", "int @;")
        flush = self.hidden("flush", "int @(void)", f"if (decide()) {error} = {value};")
        return f"{error} = 0;\n{self.perhaps_deeper(f'{flush}();')}", test.format(error)

    def registered_written(self, scope, value, test):
        """One hidden body keeps the address of a local, and another writes there."""
        done, kept = self.local(scope, "done", "int @ = 0;"), self.hidden_global("kept", "int *@;")
        watch = self.hidden("watch", "int @(int *it)", f"{kept} = it;")
        run = self.hidden("run", "int @(void)", f"if (decide()) *{kept} = {value};")
        return (f"{watch}(&{done});\n{done} = 0;\n{self.perhaps_deeper(f'{run}();')}",
                test.format(done))

    def left_if(self, scope, resource, steps, condition):
        """Takes the resource, and leaves with all released if the condition holds after `steps`."""
        inside = self.holding(scope, resource)
        return [*resource.setup, *resource.acquire(), line(steps),
                when(Condition(condition), self.way_out(inside)), *self.then_release(inside)]

    def failed_out_of_sight(self, scope):
        if not self.may_choose(scope):
            return self.plain(scope)
        write = self.random.choice([self.member_written, self.member_written, self.global_written,
                                    self.registered_written])
        return self.left_if(scope, self.new_resource(scope),
                            *write(scope, *self.random.choice(FAILURES)))

    def raised_meanwhile(self, scope):
        if not self.may_choose(scope):
            return self.plain(scope)
        flag = self.shared_flag("volatile ")
        return self.left_if(scope, self.new_resource(scope), f"CLEAR({flag});\n{self.turn()}",
                            f"SHARED({flag})")

    def looked_at_twice(self, scope):
        """The second look is under the lock, if the resource is one."""
        if not self.may_choose(scope):
            return self.plain(scope)
        flag, steps = self.shared_flag(), ";" if self.rule == "lock" else self.turn()
        return [when(Condition(f"!STEADY({flag})"),
                     self.left_if(scope, self.new_resource(scope), steps, f"SHARED({flag})"))]

    def awaited(self, scope):
        """All that follows is reached only because the flag is raised."""
        resource, flag = self.new_resource(scope), self.shared_flag("volatile ")
        return [*resource.setup, *resource.acquire(),
                line(f"CLEAR({flag});\nwhile (!AWAITED({flag})) {{ {self.turn()} }}"),
                *self.then_release(self.holding(scope, resource))]

    def agreeing(self, scope):
        if not self.may_choose(scope):
            return self.plain(scope)
        resource, flag = self.new_resource(scope), self.hidden_global("shared", "int @;")
        wanted = Condition(f"STEADY({flag})")
        between = (self.turn() if self.chance(0.5)
                   else self.hidden("poll", "int @(void)", "") + "();")
        inside = replace(self.holding(scope, resource, lambda: wanted), uses=scope.uses)
        return [*resource.setup, when(wanted, resource.acquire()), line(between),
                *self.then_release(inside)]
