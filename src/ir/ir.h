/* Programs in SSA form.
 *
 * A function is an array of instructions, and a value is the index of the one that makes it. The
 * leaves come first, parameters before all; then each block is a run of instructions that ends in
 * an exit. Block 0 is the entry and has no predecessor, and every block is reachable from it.
 * Apart from the ids in ADDRESS leaves a function is self-contained, so it moves between programs
 * cheaply. All strings are interned. */
#pragma once

#include "base/arena.h"
#include "base/bits.h"
#include "base/diagnostic.h"
#include "base/map.h"
#include "base/vector.h"
#include "ir/ops.h"

typedef uint32_t ValueId;
typedef uint32_t BlockId;
typedef uint32_t SymbolId;
typedef uint32_t ExprId; /* 0: none */
/* A hash of a struct's name and one member's offset in it. 0: not known to be a member. An element
 * of a member array counts as that member. Nothing reached through a union has one. */
typedef uint32_t MemberId;

#define NO_ID UINT32_MAX

typedef enum {
    INSTR_POINTER = 1 << 0,          /* the result has pointer type */
    INSTR_VOLATILE = 1 << 1,         /* LOAD, STORE, ASM */
    INSTR_RETURN_STATEMENT = 1 << 2, /* a JUMP or RETURN located at a `return` of the source */
    INSTR_UNSIGNED = 1 << 3,         /* PARAMETER, LOAD, CALL: the source's type is unsigned */
    INSTR_CREATES = 1 << 4,          /* FIRE, CALL, ASM: see instrument.h */
    INSTR_SYNTHETIC = 1 << 5,        /* added by instrumentation */
    INSTR_TESTS_POINTER = 1 << 6,    /* BRANCH: the source's condition is a bare pointer */
    /* LOAD, STORE: of a local's member that nothing changes but such a STORE to that member, or
     * such a COPY or FILL. */
    INSTR_SEALED = 1 << 7,
    INSTR_SUMMARY = 1 << 8, /* LOAD, STORE, FIRE: see summary.h */
} InstrFlag;

typedef struct {
    uint8_t op;     /* Op */
    uint16_t flags; /* InstrFlag */
    uint32_t width; /* of the result in bits; 0 if there is none */
    uint32_t first_operand, operand_count;
    uint64_t immediate;
    /* OFFSET: the member pointed at. LOAD, STORE: the member accessed, if the address is that
     * member's own OFFSET (or constant) and the access stays inside it. FIRE: the key's member.
     * ALLOCA: its first member, if it is a struct that only this unit knows. */
    MemberId member;
    /* OFFSET: a hash of the name of the struct that it starts from. CALL: that of the struct which
     * its last such argument points to. Else 0. */
    uint32_t record;
    /* How the source spells the result (ALLOCA: the address), the condition of a BRANCH or SWITCH,
     * the variable of a BIND, the target of a STORE, the key of a FIRE. */
    ExprId expr;
    Location location;
} Instr;

typedef struct {
    ValueId first, end;
    uint32_t first_successor, successor_count;     /* in Function.edges */
    uint32_t first_predecessor, predecessor_count; /* one for each edge, so a block may repeat */
} Block;

typedef enum {
    EXPR_NONE,
    EXPR_NAME,       /* text: a variable, a function, a literal */
    EXPR_PARAMETER,  /* text; left is its number. Only for one that is never assigned. */
    EXPR_MEMBER,     /* left.text, spelled with -> when left is a DEREF */
    EXPR_INDEX,      /* left[right] */
    EXPR_DEREF,      /* *left */
    EXPR_ADDRESS,    /* &left */
    EXPR_UNARY,      /* text left */
    EXPR_BINARY,     /* left text right */
    EXPR_ENUMERATOR, /* no expression: where left has the decimal value right, that is called text
                      */
    EXPR_CALL,       /* left(right), where right is the first ARGUMENT or 0 */
    EXPR_ARGUMENT,   /* left, then the next ARGUMENT in right */
} ExprKind;

/* An expression of the source, for messages. Its parts have lower ids; a missing part is 0. */
typedef struct {
    ExprKind kind;
    ExprId left, right;
    const char *text;
} Expr;

typedef struct {
    const char *name; /* in the source */
    Location location;
    uint32_t end_line;
    const char *unit; /* the translation unit's main file, spelled as in locations */
    uint32_t parameter_count, leaf_count;
    bool variadic;
    bool returns_twice; /* calls setjmp or the like; then all its variables are ALLOCAs */
    bool returns_boolean;
    VECTOR(Instr) instrs;
    VECTOR(Block) blocks;
    IndexList operands, edges;
    VECTOR(Expr) exprs; /* item 0 is EXPR_NONE */
} Function;

/* An address inside a variable's initial value. */
typedef struct {
    uint64_t offset;
    SymbolId target;
    int64_t addend;
    MemberId member; /* that holds it */
    /* For a function's address: that member's name, or NULL, and a hash of its struct's. */
    const char *name;
    uint32_t record;
} Relocation;

typedef struct {
    const char *name;     /* for the linker; unique in the program unless `internal` */
    const char *spelling; /* for people: `count` for a static local, the quoted text of a literal */
    bool is_function;
    bool internal;      /* static */
    bool weak;          /* another definition, or none, may win */
    bool defined;       /* has a body or an initial value here */
    bool constant;      /* a variable that never changes */
    bool address_taken; /* a function that is used other than by calling it */
    bool allocates;     /* a function declared with the attribute `malloc` or `alloc_size` */
    bool imported;      /* the definition is there to be called, and is checked with its own unit */

    Function *function;      /* NULL without a body */
    uint64_t size;           /* of a variable; 0 if unknown */
    uint32_t const_pointers; /* of a function: bit i if parameter i points to something const */
    VECTOR(uint8_t) bytes;   /* the initial value; what follows them is zero */
    VECTOR(Relocation) relocations; /* sorted by offset */
} Symbol;

typedef struct {
    uint32_t pointer_width; /* in bits */
    bool big_endian;

    VECTOR(Symbol) symbols;
} Program;

Function *function_copy(const Function *function);
void function_free(Function *function);
void program_free(Program *program);

static inline const Instr *ir_instr(const Function *function, ValueId value) {
    return &function->instrs.items[value];
}

static inline ValueId ir_operand(const Function *function, const Instr *instr, uint32_t index) {
    return function->operands.items[instr->first_operand + index];
}

static inline const Block *ir_block(const Function *function, BlockId block) {
    return &function->blocks.items[block];
}

static inline BlockId ir_successor(const Function *function, BlockId block, uint32_t index) {
    return function->edges.items[ir_block(function, block)->first_successor + index];
}

static inline BlockId ir_predecessor(const Function *function, BlockId block, uint32_t index) {
    return function->edges.items[ir_block(function, block)->first_predecessor + index];
}

static inline const Symbol *ir_symbol(const Program *program, SymbolId symbol) {
    return &program->symbols.items[symbol];
}

/* The function that a CALL names, or NO_ID for a call through a pointer. */
static inline SymbolId ir_callee(const Function *function, const Instr *call) {
    const Instr *target = ir_instr(function, ir_operand(function, call, 0));
    return target->op == OP_ADDRESS ? (SymbolId)target->immediate : NO_ID;
}

/* The block that holds `value`, which is not a leaf. */
BlockId ir_block_of(const Function *function, ValueId value);

/* The variable that `value` points into by a chain of `*length` OFFSETs, or NO_ID. */
SymbolId ir_variable_under(const Function *function, ValueId value, uint32_t *length);
