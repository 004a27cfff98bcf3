#include "front/target.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "front/words.h"

#include <string.h>

/* clang-format off */
static const char *const processors[] = {
    "aarch64*", "arm*", "avr", "bpf*", "csky", "hexagon", "i386", "i486", "i586", "i686",
    "lanai", "loongarch*", "m68k", "mips*", "msp430", "powerpc*", "ppc*", "riscv*", "s390x", "sparc*",
    "thumb*", "ve", "wasm*", "x86_64", "xcore", NULL};

static const char *const wide_processors[] = {
    "aarch64*", "arm64*", "bpf*", "loongarch64", "mips64*", "mipsisa64*", "powerpc64*", "ppc64*",
    "riscv64", "s390x", "sparc64", "sparcv9", "wasm64", "x86_64", NULL};

typedef struct {
    const char *triple, *likeness;
    const char *const *flags; /* they hide its own name, and adjust its layout */
} StandIn;

/* Of clang's 32-bit targets, x86 accepts the most letters as constraints of assembly. */
static const StandIn little_32 = {"i386-unknown-elf", "32-bit little-endian", (const char *const[]){
    "-U__i386__", "-U__i386", "-Ui386", "-malign-double", "-mlong-double-64", NULL}};
static const StandIn big_32 = {"powerpc-unknown-elf", "32-bit big-endian", (const char *const[]){
    "-U__powerpc__", "-U__PPC__", "-U__ppc__", "-U__POWERPC__", "-U_ARCH_PPC", NULL}};
static const StandIn little_16 = {"msp430-unknown-elf", "16-bit little-endian", (const char *const[]){
    "-U__MSP430__", "-UMSP430", NULL}};

static const struct {
    const char *architecture; /* as word_matches takes it */
    const StandIn *stand_in;
    const char *flags; /* the macros by which its C library knows it, and the sign of its char */
} others[] = {
    {"xtensa*", &little_32, "-D__XTENSA__ -D__xtensa__ -D__XTENSA_EL__ -funsigned-char"},
    {"arc", &little_32, "-D__arc__ -funsigned-char"},
    {"bfin", &little_32, "-D__bfin__ -D__BFIN__"},
    {"microblazeel", &little_32, "-D__MICROBLAZE__ -D__MICROBLAZEEL__"},
    {"nds32le", &little_32, "-D__nds32__ -D__NDS32_EL__"},
    {"nios2", &little_32, "-D__nios2__ -D__NIOS2__ -D__nios2_little_endian__"},
    {"rx", &little_32, "-D__RX__ -D__RX_LITTLE_ENDIAN__ -funsigned-char"},
    {"sh4", &little_32, "-D__sh__ -D__SH4__"},
    {"tricore", &little_32, "-D__tricore__ -D__TRICORE__"},
    {"v850*", &little_32, "-D__v850__ -D__v850"},
    {"xc32", &little_32, "-D__XC32__"},
    {"hppa", &big_32, "-D__hppa__ -fsigned-char"},
    {"microblaze", &big_32, "-D__MICROBLAZE__ -D__MICROBLAZEEB__ -fsigned-char"},
    {"or1k", &big_32, "-D__or1k__ -D__OR1K__ -fsigned-char"},
    {"rl78", &little_16, "-D__RL78__"},
    {"xc16", &little_16, "-D__XC16__"},
};
/* clang-format on */

static const char *architecture_of(const char *triple) {
    return intern_bytes(triple, strcspn(triple, "-"));
}

bool target_is_processor(const char *triple) {
    return word_matches(architecture_of(triple), processors);
}

static bool is_bare(const char *name) {
    static const char *const formats[] = {"-elf*", "-eabi*", "-embed", "-none", NULL};
    const char *last = strrchr(name, '-');
    return !last || (word_matches(last, formats) && !strstr(name, "linux") && !strstr(name, "bsd"));
}

/* One gcc compiles for both widths, whatever its name says. */
static const char *riscv_triple(const char *name, const StringList *flags) {
    static const char *const narrow[] = {"-march=rv32*", "-mabi=ilp32*", NULL};
    static const char *const wide[] = {"-march=rv64*", "-mabi=lp64*", NULL};
    bool is_wide = word_starts(name, "riscv64");
    vector_each (flag, flags)
        is_wide = word_matches(*flag, wide) || (is_wide && !word_matches(*flag, narrow));
    return intern_format("riscv%d%s", is_wide ? 64 : 32,
                         is_bare(name) ? "-unknown-elf" : name + strcspn(name, "-"));
}

static Target stand_in_for(const char *name, const StandIn *stand_in, StringList *defaults) {
    words_add(defaults, stand_in->flags);
    if (!is_bare(name) && strstr(name, "linux"))
        words_split("-D__linux__ -D__unix__", defaults);
    return (Target){stand_in->triple, stand_in->likeness, is_bare(name)};
}

Target target_choose(const char *name, const StringList *flags, StringList *defaults) {
    if (target_is_processor(name))
        return (Target){word_starts(name, "riscv") ? riscv_triple(name, flags) : name,
                        .is_bare = is_bare(name)};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (word_matches(architecture_of(name),
                         (const char *const[]){others[i].architecture, NULL})) {
            words_split(others[i].flags, defaults);
            return stand_in_for(name, others[i].stand_in, defaults);
        }
    /* Most processors without an operating system are like this one. */
    if (strchr(name, '-') && is_bare(name))
        return stand_in_for(name, &little_32, defaults);
    return (Target){0};
}

void target_add_gcc_defaults(Target target, const char *name, uint32_t version,
                             StringList *defaults) {
    enum {
        FIRST_WITH_C11 = 5,
        FIRST_WITH_C17 = 8,
        FIRST_XTENSA_WITH_LONG = 11,
        FIRST_WITH_C23 = 15
    };
    if (version && version < FIRST_WITH_C17)
        vector_push(defaults, version < FIRST_WITH_C11 ? "-std=gnu90" : "-std=gnu11");
    if (version >= FIRST_WITH_C23)
        vector_push(defaults, "-std=gnu2x");
    if (!target.is_bare)
        return;
    const char *architecture = architecture_of(target.triple);
    if (word_matches(architecture, wide_processors) ||
        word_matches(architecture, (const char *const[]){"avr", "msp430", NULL}))
        return;
    if (word_starts(name, "arm") && strstr(name, "-eabi"))
        vector_push(defaults, "-fshort-enums");
    /* Code that declares a function with uint32_t may define it with unsigned long. */
    if (!word_starts(name, "xtensa") || !version || version >= FIRST_XTENSA_WITH_LONG)
        words_add(defaults, (const char *const[]){
                                "-D__INT32_TYPE__=long int", "-D__UINT32_TYPE__=long unsigned int",
                                "-D__INT_LEAST32_TYPE__=long int",
                                "-D__UINT_LEAST32_TYPE__=long unsigned int", NULL});
}
