#include "check/checker/board.h"

#include "base/alloc.h"
#include "check/cache/digest.h"

#include <assert.h>
#include <sys/mman.h>
#include <unistd.h>

struct Board {
    const Callees *callees;
    RuleMask selected, watching;
    uint32_t columns;
    Posting *postings; /* shared with the workers */
    size_t mapped;
    int file; /* of the bytes; it has no name */
    uint64_t end;
};

Board *board_new(const Callees *callees, const RuleSet *rules, RuleMask selected) {
    Board *board = alloc_zeroed(1, sizeof *board);
    *board = (Board){.callees = callees,
                     .selected = selected,
                     .columns = (uint32_t)__builtin_popcountll(selected)};
    for (RuleId rule = 0; rule < rules_count(rules); rule++)
        board->watching |= machine_watches_objects(rules_get(rules, rule)) ? rule_bit(rule) : 0;
    board->mapped = (((size_t)callees->needs.node_count * board->columns) + 1) * sizeof(Posting);
    void *shared =
        mmap(NULL, board->mapped, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    board->postings = shared == MAP_FAILED ? NULL : shared;
    board->file = memfd_create("assay-summaries", MFD_CLOEXEC);
    if (board->postings && board->file >= 0)
        return board;
    board_free(board);
    return NULL;
}

void board_free(Board *board) {
    if (board && board->postings)
        munmap(board->postings, board->mapped);
    if (board && board->file >= 0)
        close(board->file);
    free(board);
}

RuleId board_rule(const Board *board, DefinitionId function, RuleId rule) {
    assert(board->selected & rule_bit(rule));
    RuleMask others = board->selected & ~board->callees->nodes[function].reaches;
    if (!(others & rule_bit(rule)))
        return rule;
    return (RuleId)__builtin_ctzll(
        others & (board->watching & rule_bit(rule) ? board->watching : ~board->watching));
}

static Posting *posting_of(const Board *board, DefinitionId function, RuleId rule) {
    RuleMask before = board->selected & (rule_bit(board_rule(board, function, rule)) - 1);
    return &board->postings[((size_t)function * board->columns) +
                            (size_t)__builtin_popcountll(before)];
}

const Posting *board_get(const Board *board, DefinitionId function, RuleId rule) {
    return posting_of(board, function, rule);
}

void board_post(Board *board, DefinitionId function, RuleId rule, Posting posting,
                const Text *summary) {
    Posting *old = posting_of(board, function, rule);
    posting.digest = summary ? digest_of(text_string(summary), summary->length).low : old->digest;
    posting.offset = old->offset;
    posting.length = old->length;
    if (posting.digest != old->digest) {
        bool written = pwrite(board->file, text_string(summary), summary->length,
                              (off_t)board->end) == (ssize_t)summary->length;
        posting.offset = board->end;
        posting.length = (uint32_t)summary->length;
        board->end += written ? summary->length : 0;
        if (!written)
            posting = (Posting){.form = FORM_PARTIAL, .is_troubled = true, .is_shaky = true};
    }
    *old = posting;
}

bool board_read(const Board *board, const Posting *posting, Text *bytes) {
    text_free(bytes);
    *bytes =
        (Text){alloc_zeroed(posting->length + 1ULL, 1), posting->length, posting->length + 1ULL};
    return pread(board->file, bytes->bytes, posting->length, (off_t)posting->offset) ==
           (ssize_t)posting->length;
}
