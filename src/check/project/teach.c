#include "check/project/teach.h"

#include "base/intern.h"

#include <string.h>

static void add_call(const NotableCall *call, uint32_t key, Text *out) {
    text_format(out, "    %s(", call->name);
    for (uint32_t i = 0; i < key; i++)
        text_add(out, "_, ");
    text_add(out, key + 1 < call->arguments ? "x, ...)" : "x)");
}

const char *teach_allocator(const Lesson *allocator, const Lessons *releases) {
    const NotableCall *call = &allocator->call;
    const char *success = call->fails_with_number ? "outside -4095..0" : "!= null";
    Text out = {0};
    text_format(&out, "rule memory\nevent allocate:\n    x = %s(...) returns %s\n", call->name,
                success);
    bool resizes = allocator->reading.resizes && call->pointers;
    if (resizes || releases->count)
        text_add(&out, "event free:\n");
    if (resizes) {
        add_call(call, 31 - (uint32_t)__builtin_clz(call->pointers), &out);
        text_format(&out, " returns %s when x != null\n", success);
    }
    vector_each (release, releases) {
        add_call(&release->call, release->key, &out);
        text_add(&out, " when x != null\n");
    }
    return intern_text(&out);
}

static const char *success_of(const Lesson *lock) {
    const NotableCall *call = &lock->call;
    if (call->result == RESULT_NONE || (!call->arguments && !lock->reading.tries && !call->success))
        return "";
    bool is_nonzero =
        call->success ? call->success == SUCCESS_NONZERO : call->result == RESULT_BOOLEAN;
    bool is_guess = !call->success && call->result == RESULT_INTEGER && lock->reading.tries;
    return intern_format(" returns %s 0%s%s",
                         is_nonzero ? "!=" : "==", lock->reading.tries ? "" : " or ignored",
                         is_guess ? "    # if that is how it tells of success" : "");
}

static void add_lock_call(const NotableCall *call, const char *result, const char *title,
                          Text *out) {
    if (title) {
        text_format(out, "    %s(...)%.*s as \"%s\"\n", call->name, (int)strcspn(result, "#"),
                    result, title);
        return;
    }
    add_call(call, teach_first_pointer(call), out);
    text_format(out, "%s\n", result);
}

const char *teach_lock(const Lesson *lock, const Lessons *releases, const char *title) {
    title = lock->call.arguments ? NULL : title;
    Text out = {0};
    text_format(&out, "rule lock\nevent %s%s:\n", lock->reading.tries ? "try" : "acquire",
                lock->reading.nests ? "_shared" : "");
    add_lock_call(&lock->call, success_of(lock), title, &out);
    if (!releases->count)
        text_add(&out, "# Add the function that releases it, under 'event release:'.\n");
    vector_each (release, releases) {
        if (release == releases->items)
            text_format(&out, "event release%s:\n", release->reading.nests ? "_shared" : "");
        add_lock_call(&release->call, "", title, &out);
    }
    return intern_text(&out);
}
