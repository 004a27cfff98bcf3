"""The text of programs: a header, and a few C files that are checked together.

Only what the entry reaches is written. A definition that another file uses loses its `static`, and
is declared in the header. So is a hidden one, whose text only the native compiler reads.
"""
from collections import defaultdict
from pathlib import Path

from .program import WORD, Function, Type, Variable

HEADER = "program.h"
FILES = ("entry.c", "second.c", "third.c")
PRELUDE = """\
#pragma once
#ifndef NATIVE
typedef struct { long opaque; } pthread_mutex_t;
int pthread_mutex_lock(pthread_mutex_t *), pthread_mutex_unlock(pthread_mutex_t *);
int pthread_mutex_trylock(pthread_mutex_t *), decide(void), snooze(void);
void *malloc(unsigned long), *calloc(unsigned long, unsigned long), *realloc(void *, unsigned long);
void *memcpy(void *, const void *, unsigned long), *memset(void *, int, unsigned long);
void free(void *), abort(void);
struct node *g_key_file_new(void), *g_key_file_ref(struct node *);
struct node *of_find_node_by_phandle(unsigned), *of_node_get(struct node *);
void g_key_file_unref(struct node *), of_node_put(struct node *);
#define MORE(rounds) decide()
#define AMOUNT() (decide() & 1023)
#define SLOT(array, index) (array)[index]
#define USE(pointer) (pointer)
#define LINK(pointer) (pointer)
#define HOOK(pointer) pointer
#define CLEAR(flag) flag = 0
#define SHARED(flag) flag
#define STEADY(flag) flag
#define AWAITED(flag) flag
#endif
struct node { int value; struct node *next; };
struct device { int state; pthread_mutex_t lock; struct device *next; pthread_mutex_t inner; };
struct carrier { short mode; pthread_mutex_t *lock; struct node **slot; unsigned char held; };
"""


class Layout:
    """The lines of one program in the header and in each file, and the globals that it uses."""

    def __init__(self, program):
        self.header, self.files, self.globals = [], [[] for _ in FILES], []
        self.definitions = {one.name: one for one in (*program.definitions, program.entry)}
        self.edits, self.entry = program.edits, program.entry
        self.texts, self.users = {}, defaultdict(set)
        self.reach(self.entry.name)
        self.texts[self.entry.name][1:1] = [f"    {one.setup}" for one in self.globals if one.setup]
        placed = set()
        for name, definition in self.definitions.items():
            if name in self.texts:
                self.place(definition, is_used_earlier=bool(self.users[name] & placed))
                placed.add(name)

    def reach(self, name):
        if name in self.texts:
            return
        definition = self.definitions[name]
        self.texts[name] = ([f"{definition.head} {{", *definition.spell(self.edits)]
                            if isinstance(definition, Function) else [definition.declaration])
        self.use(" ".join(self.texts[name]), name)
        if isinstance(definition, Variable):
            self.globals.append(definition)
            self.use(definition.setup, self.entry.name)
            for function in filter(None, (definition.replacer, definition.writer)):
                self.reach(function)

    def use(self, text, user):
        for word in WORD.findall(text):
            if word in self.definitions:
                self.users[word].add(user)
                self.reach(word)

    def place(self, definition, is_used_earlier):
        first, *rest = self.texts[definition.name]
        if isinstance(definition, Type):
            self.header.append(first)
            return
        lines = self.files[definition.file]
        declared = (f"{definition.head};" if isinstance(definition, Function)
                    else f"extern {first.removeprefix('static ').split(' = ')[0].rstrip(';')};")
        if definition.is_hidden or any(self.definitions[user].file != definition.file
                                       for user in self.users[definition.name]):
            self.header.append(declared.removeprefix("static "))
            first = first.removeprefix("static ")
        elif is_used_earlier:
            lines.insert(0, declared)
        text = [first, *rest]
        lines += ["#ifdef NATIVE", *text, "#endif"] if definition.is_hidden else text

    def listing(self):
        parts = zip((HEADER, *FILES), ([PRELUDE.rstrip(), *self.header], *self.files))
        return "\n".join(text for name, lines in parts if lines
                         for text in (f"// {name}", *lines)).replace("$", "")


def write(folder, layouts):
    """Writes programs, given by the prefixes of their names, and gives the C files."""
    def text(lines_of):
        return "".join(f"{line}\n".replace("$", prefix)
                       for prefix, layout in layouts.items() for line in lines_of(layout))

    Path(folder, HEADER).write_text(PRELUDE + text(lambda layout: layout.header))
    sources = []
    for index, name in enumerate(FILES):
        if code := text(lambda layout: layout.files[index]):
            sources.append(Path(folder, name))
            sources[-1].write_text(f'#include "{HEADER}"\n{code}')
    return sources
