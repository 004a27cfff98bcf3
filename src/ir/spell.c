#include "ir/spell.h"

#include "base/alloc.h"
#include "base/intern.h"

#include <inttypes.h>
#include <string.h>

enum { LONGEST_SPELLING = 160, LONGEST_ARGUMENTS = 48, MOST_STEPS = 400 };
enum { BINDS_LOOSEST = 0, BINDS_AS_SHIFT = 10, BINDS_AS_PREFIX = 13, BINDS_AS_POSTFIX = 14 };

/* An expression with the scope that gives meaning to its parameters. */
typedef struct {
    const SpellScope *scope;
    const Expr *expr;
} Term;

typedef struct {
    Text text;
    uint32_t steps;  /* bounds both the time and the depth of recursion */
    bool substitute; /* parameters by their arguments */
} Speller;

ExprId spell_argument(const Function *function, const Instr *call, uint32_t index) {
    const Expr *exprs = function->exprs.items;
    ExprId at = exprs[call->expr].kind == EXPR_CALL ? exprs[call->expr].right : 0;
    for (; at && index; index--)
        at = exprs[at].right;
    return exprs[at].left;
}

static Term part(Term whole, ExprId id) {
    return (Term){whole.scope, &whole.scope->function->exprs.items[id]};
}

/* Replaces parameters, and cancels `&*` and `*&`. */
static Term resolve(Speller *speller, Term term) {
    while (speller->substitute && term.expr->kind == EXPR_PARAMETER && term.scope->caller) {
        const Function *caller = term.scope->caller->function;
        ExprId argument =
            spell_argument(caller, ir_instr(caller, term.scope->call), term.expr->left);
        if (!argument)
            break;
        term = (Term){term.scope->caller, &caller->exprs.items[argument]};
    }
    ExprKind kind = term.expr->kind;
    if ((kind != EXPR_DEREF && kind != EXPR_ADDRESS) || ++speller->steps > MOST_STEPS)
        return term;
    Term inner = resolve(speller, part(term, term.expr->left));
    bool cancels = inner.expr->kind == (kind == EXPR_DEREF ? EXPR_ADDRESS : EXPR_DEREF);
    return cancels ? resolve(speller, part(inner, inner.expr->left)) : term;
}

static int binding_of(const Expr *expr) {
    static const char *const levels[] = {
        " ? ", " : ",     " || ",        " && ",    " | ",   " ^ ",
        " & ", " == != ", " < <= > >= ", " << >> ", " + - ", " * / % "};
    if (expr->kind == EXPR_DEREF || expr->kind == EXPR_ADDRESS || expr->kind == EXPR_UNARY)
        return BINDS_AS_PREFIX;
    if (expr->kind != EXPR_BINARY)
        return BINDS_AS_POSTFIX;
    const char *spaced = intern_format(" %s ", expr->text);
    for (size_t i = 0; i < COUNT_OF(levels); i++)
        if (strstr(levels[i], spaced))
            return (int)i + 1;
    return BINDS_LOOSEST;
}

static bool spell(Speller *speller, Term term, int context);

static bool add(Speller *speller, const char *string) {
    text_add(&speller->text, string);
    return speller->text.length <= LONGEST_SPELLING;
}

static void spell_arguments(Speller *speller, Term call) {
    size_t start = speller->text.length;
    uint32_t steps = speller->steps;
    bool spelled = true;
    for (ExprId at = call.expr->right; spelled && at; at = part(call, at).expr->right)
        spelled = spell(speller, part(call, part(call, at).expr->left), BINDS_LOOSEST) &&
                  add(speller, part(call, at).expr->right ? ", " : "") &&
                  speller->text.length - start <= LONGEST_ARGUMENTS;
    if (!spelled) {
        speller->text.length = start;
        speller->steps = steps + ((speller->steps - steps) / 2);
        add(speller, "...");
    }
}

static bool spell_member(Speller *speller, Term member) {
    Term owner = resolve(speller, part(member, member.expr->left));
    bool arrow = owner.expr->kind == EXPR_DEREF;
    return spell(speller, arrow ? part(owner, owner.expr->left) : owner, BINDS_AS_POSTFIX) &&
           add(speller, arrow ? "->" : ".") && add(speller, member.expr->text);
}

static bool spell_bare(Speller *speller, Term term) {
    const Expr *expr = term.expr;
    if (expr->kind == EXPR_NAME || expr->kind == EXPR_PARAMETER)
        return add(speller, expr->text);
    Term left = part(term, expr->left), right = part(term, expr->right);
    int binding = binding_of(expr);
    switch (expr->kind) {
    case EXPR_MEMBER:
        return spell_member(speller, term);
    case EXPR_INDEX:
        return spell(speller, left, binding) && add(speller, "[") &&
               spell(speller, right, BINDS_LOOSEST) && add(speller, "]");
    case EXPR_DEREF:
        return add(speller, "*") && spell(speller, left, binding);
    case EXPR_ADDRESS:
        return add(speller, "&") && spell(speller, left, binding);
    case EXPR_UNARY:
        return add(speller, expr->text) && spell(speller, left, binding);
    case EXPR_BINARY:
        return spell(speller, left, binding) && add(speller, " ") && add(speller, expr->text) &&
               add(speller, " ") && spell(speller, right, binding + 1);
    case EXPR_CALL:
        if (!spell(speller, left, binding) || !add(speller, "("))
            return false;
        spell_arguments(speller, term);
        return add(speller, ")");
    default:
        return false;
    }
}

/* `context` is how tightly the surrounding operator binds. */
static bool spell(Speller *speller, Term term, int context) {
    term = resolve(speller, term);
    if (++speller->steps > MOST_STEPS)
        return false;
    bool enclosed = binding_of(term.expr) < context;
    return add(speller, enclosed ? "(" : "") && spell_bare(speller, term) &&
           add(speller, enclosed ? ")" : "");
}

static const char *spell_whole(Term term, bool substitute, int context) {
    Speller speller = {.substitute = substitute};
    const char *spelling = spell(&speller, term, context) ? intern(speller.text.bytes) : NULL;
    text_free(&speller.text);
    return spelling;
}

static const char *spell_within(const SpellScope *scope, ExprId expr, int context) {
    if (!expr)
        return NULL;
    Term term = {scope, &scope->function->exprs.items[expr]};
    /* The reason of an UNSUPPORTED, or a long name, is not cut short. */
    if (term.expr->kind == EXPR_NAME)
        return term.expr->text;
    const char *spelling = spell_whole(term, true, context);
    return spelling || !scope->caller ? spelling : spell_whole(term, false, context);
}

const char *spell_expr(const SpellScope *scope, ExprId expr) {
    return spell_within(scope, expr, BINDS_LOOSEST);
}

/* The operator that holds between the two sides, or NULL if this is no comparison. */
static const char *relation_of(const Expr *expr, bool holds) {
    static const char *const opposites[][2] = {{"==", "!="}, {"<", ">="}, {">", "<="}};
    for (size_t i = 0; expr->kind == EXPR_BINARY && i < COUNT_OF(opposites); i++)
        for (size_t side = 0; side < 2; side++)
            if (strcmp(expr->text, opposites[i][side]) == 0)
                return opposites[i][holds ? side : !side];
    return NULL;
}

static bool is_null(const Expr *expr) {
    return expr->kind == EXPR_NAME && strcmp(expr->text, "NULL") == 0;
}

static const char *tell_value(const SpellScope *scope, ExprId expr, const char *value) {
    const char *spelling = spell_expr(scope, expr);
    return spelling ? intern_format("'%s' is %s", spelling, value) : NULL;
}

static const char *tell_relation(const char *left, const char *relation, const char *right) {
    return left && right ? intern_format("'%s %s %s' holds", left, relation, right) : NULL;
}

const char *spell_condition(const SpellScope *scope, ExprId condition, Tested tested, bool holds) {
    if (!condition)
        return NULL;
    const Expr *exprs = scope->function->exprs.items;
    for (; exprs[condition].kind == EXPR_UNARY && *exprs[condition].text == '!'; holds = !holds)
        condition = exprs[condition].left;
    const Expr *expr = &exprs[condition];
    const char *relation = relation_of(expr, holds);
    if (relation && (is_null(&exprs[expr->left]) || is_null(&exprs[expr->right])) &&
        strchr("=!", *relation))
        return tell_value(scope, is_null(&exprs[expr->left]) ? expr->right : expr->left,
                          *relation == '=' ? "NULL" : "not NULL");
    if (relation)
        return tell_relation(spell_within(scope, expr->left, BINDS_AS_SHIFT), relation,
                             spell_within(scope, expr->right, BINDS_AS_SHIFT));
    if (tested == TESTED_NUMBER)
        return tell_relation(spell_within(scope, condition, BINDS_AS_SHIFT),
                             holds ? "!=" : "==", "0");
    if (tested == TESTED_POINTER)
        return tell_value(scope, condition, holds ? "not NULL" : "NULL");
    return tell_value(scope, condition, holds ? "true" : "false");
}

const char *spell_enumerator(const Function *function, ExprId expr, uint64_t value,
                             uint32_t width) {
    const char *as_signed = intern_format("%" PRId64, bits_signed(value, width));
    const char *as_unsigned = intern_format("%" PRIu64, value);
    vector_each (known, &function->exprs) {
        if (known->kind != EXPR_ENUMERATOR || known->left != expr)
            continue;
        const char *number = function->exprs.items[known->right].text;
        if (number == as_signed || number == as_unsigned)
            return known->text;
    }
    return NULL;
}
