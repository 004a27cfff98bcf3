/* The operations of the IR: one table that gives each its name, its kind and its contract.
 *
 * Every value is a bit vector. Pointers, floating-point numbers, vectors and aggregates are their
 * bits. Below, a, b and c are the operands in order, and `imm` is the immediate. */
#pragma once

typedef enum {
    OP_KIND_LEAF,   /* outside all blocks, and the same wherever it is used */
    OP_KIND_PURE,   /* depends on its operands alone */
    OP_KIND_EFFECT, /* reads or changes something else */
    OP_KIND_EXIT    /* ends a block */
} OpKind;

#define IR_OPS(X)                                                                                  \
    X(PARAMETER, "parameter", LEAF) /* number imm */                                               \
    X(CONSTANT, "constant", LEAF)   /* imm, zero-extended; wider ones are built by CONCAT */       \
    X(ADDRESS, "address", LEAF)     /* of the variable or function whose SymbolId is imm */        \
    X(UNDEFINED, "undefined", LEAF) /* an uninitialised variable */                                \
    X(ADD, "add", PURE)                                                                            \
    X(SUB, "sub", PURE)                                                                            \
    X(MUL, "mul", PURE)                                                                            \
    X(UDIV, "udiv", PURE)                                                                          \
    X(SDIV, "sdiv", PURE)                                                                          \
    X(UREM, "urem", PURE)                                                                          \
    X(SREM, "srem", PURE)                                                                          \
    X(AND, "and", PURE)                                                                            \
    X(OR, "or", PURE)                                                                              \
    X(XOR, "xor", PURE)                                                                            \
    X(SHL, "shl", PURE)                                                                            \
    X(LSHR, "lshr", PURE)                                                                          \
    X(ASHR, "ashr", PURE)                                                                          \
    X(EQ, "eq", PURE) /* comparisons give one bit; > and >= swap their operands */                 \
    X(NE, "ne", PURE)                                                                              \
    X(ULT, "ult", PURE)                                                                            \
    X(ULE, "ule", PURE)                                                                            \
    X(SLT, "slt", PURE)                                                                            \
    X(SLE, "sle", PURE)                                                                            \
    X(ZEXT, "zext", PURE)                                                                          \
    X(SEXT, "sext", PURE)                                                                          \
    X(EXTRACT, "extract", PURE) /* `width` bits of a from bit imm; also every same-size cast */    \
    X(CONCAT, "concat", PURE)   /* a above b */                                                    \
    X(SELECT, "select", PURE)   /* a ? b : c */                                                    \
    X(OFFSET, "offset", PURE) /* pointer a plus b bytes, as wide as a; imm: 0 or the size there */ \
    X(PHI, "phi", PURE)       /* operand i comes from predecessor i; first in its block */         \
    X(UNKNOWN, "unknown", PURE)   /* of its operands, but not modelled: floating point, vectors */ \
    X(ALLOCA, "alloca", EFFECT)   /* a local of imm bytes; imm is 0 if the size varies */          \
    X(VARARGS, "varargs", EFFECT) /* address of the extra arguments, in pointer-sized slots */     \
    X(LOAD, "load", EFFECT)       /* from a; the width is whole bytes */                           \
    X(STORE, "store", EFFECT)     /* b to a; b is whole bytes */                                   \
    X(COPY, "copy", EFFECT)       /* c bytes from b to a; they may overlap */                      \
    X(FILL, "fill", EFFECT)       /* c bytes at a with the byte b */                               \
    X(CALL, "call", EFFECT)       /* a with the other operands; imm: see instrument.h */           \
    X(ASM, "asm", EFFECT)         /* one output of the assembly whose hash is imm, from its */     \
                                  /* inputs; an output to memory is followed by a STORE */         \
    X(BIND, "bind", EFFECT)       /* the source variable number imm, kept in SSA, now holds a */   \
    X(FIRE, "fire", EFFECT)       /* see instrument.h */                                           \
    X(UNSUPPORTED, "unsupported", EFFECT) /* a path through it is undecided; `expr` says why */    \
    X(TARGET, "target", PURE) /* a if that is null or a known function, else one of the */         \
                              /* others, each of which follows a number for its table */           \
    X(ANY, "any", EFFECT)     /* this and the next nine stand only in summaries: summary.h */      \
    X(ASSUME, "assume", EFFECT)                                                                    \
    X(REACH, "reach", EFFECT)                                                                      \
    X(HAVOC, "havoc", EFFECT)                                                                      \
    X(CLOBBER, "clobber", EFFECT)                                                                  \
    X(USE, "use", EFFECT)                                                                          \
    X(GIVE, "give", EFFECT)                                                                        \
    X(STOW, "stow", EFFECT)                                                                        \
    X(APART, "apart", EFFECT)                                                                      \
    X(DIVERT, "divert", EFFECT)                                                                    \
    X(JUMP, "jump", EXIT)                                                                          \
    X(BRANCH, "branch", EXIT) /* to successor 0 if a, else to successor 1 */                       \
    X(SWITCH, "switch", EXIT) /* to successor i if a equals operand i >= 1, else successor 0 */    \
    X(CHOOSE, "choose", EXIT) /* to any successor: asm goto */                                     \
    X(RETURN, "return", EXIT) /* a, if there is an operand */                                      \
    X(STOP, "stop", EXIT)     /* the path ends: unreachable, trap */

typedef enum {
#define X(id, name, kind) OP_##id,
    IR_OPS(X)
#undef X
        OP_COUNT
} Op;

const char *op_name(Op op);
OpKind op_kind(Op op);
