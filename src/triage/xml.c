#include "triage/xml.h"

#include "base/alloc.h"
#include "base/intern.h"
#include "base/utf8.h"
#include "triage/pattern.h"

#include <expat.h>
#include <iconv.h>
#include <string.h>

typedef struct {
    XML_Parser parser;
    Location start;
    ClaimList *claims;
    Error *error;
    bool failed, is_stanse;
    StringList open; /* the names of the open elements */
    Text content;    /* since the last tag */
    bool in_claim;   /* the last claim's element is open */
    uint32_t traces; /* how many of the claim's have ended */
    ClaimStep step;
} Reader;

static Location here(const Reader *reader) {
    return (Location){reader->start.file,
                      reader->start.line - 1 + (uint32_t)XML_GetCurrentLineNumber(reader->parser),
                      (uint32_t)XML_GetCurrentColumnNumber(reader->parser) + 1};
}

static void fail(Reader *reader, const char *message) {
    if (!reader->failed)
        error_at(reader->error, here(reader), "%s", message);
    reader->failed = true;
    XML_StopParser(reader->parser, XML_FALSE);
}

/* Whether the innermost open element is `name`, directly in `parent`. */
static bool is_in(const Reader *reader, const char *parent, const char *name) {
    const StringList *open = &reader->open;
    return open->count >= 2 && strcmp(*vector_last(open), name) == 0 &&
           strcmp(open->items[open->count - 2], parent) == 0;
}

/* Version 1 of cppcheck's format has no <errors>. */
static bool is_claim(const Reader *reader) {
    return is_in(reader, "errors", "error") || is_in(reader, "results", "error");
}

static const char *attribute(const char **attributes, const char *name, const char *otherwise) {
    for (; *attributes; attributes += 2)
        if (strcmp(attributes[0], name) == 0)
            return intern(attributes[1]);
    return otherwise ? intern(otherwise) : NULL;
}

/* Both tools write a negative number for a position that they do not know. */
static uint32_t position(Reader *reader, const char *text) {
    const char *end = text + (*text == '-');
    uint32_t number = claim_parse_number(&end);
    if (*end)
        fail(reader, intern_format("expected a line or column number, not '%.40s'", text));
    return *text == '-' ? 0 : number;
}

static Location cppcheck_location(Reader *reader, const char **attributes) {
    Location location = {.file = attribute(attributes, "file", NULL)};
    location.line = position(reader, attribute(attributes, "line", "0"));
    location.column = position(reader, attribute(attributes, "column", "0"));
    return location;
}

static void start_claim(Reader *reader, const char **attributes) {
    Claim claim = {
        .tool = intern(reader->is_stanse ? "stanse" : "cppcheck"),
        .check = attribute(attributes, "id", ""),
        .message = attribute(attributes, "msg", NULL),
        .unit = attribute(attributes, "file0", NULL),
        .location = cppcheck_location(reader, attributes),
    };
    vector_push(reader->claims, claim);
    reader->in_claim = true;
    reader->traces = 0;
}

static void start_element(void *data, const char *name, const char **attributes) {
    Reader *reader = data;
    vector_push(&reader->open, intern(name));
    text_clear(&reader->content);
    if (reader->open.count > CLAIMS_MAX_XML_DEPTH) {
        fail(reader, intern_format("nested deeper than the limit of %d", CLAIMS_MAX_XML_DEPTH));
    } else if (reader->open.count == 1) {
        reader->is_stanse = strcmp(name, "database") == 0;
        if (!reader->is_stanse && strcmp(name, "results") != 0)
            fail(reader, intern_format("expected cppcheck's <results> or Stanse's <database>, "
                                       "not <%.40s>",
                                       name));
    } else if (is_claim(reader)) {
        if (reader->in_claim)
            fail(reader, "an <error> inside another");
        start_claim(reader, attributes);
    } else if (reader->in_claim && is_in(reader, "error", "location")) {
        ClaimStep step = {cppcheck_location(reader, attributes), attribute(attributes, "info", "")};
        vector_push(&vector_last(reader->claims)->trace, step);
    } else if (is_in(reader, "locations", "location")) {
        reader->step = (ClaimStep){.message = intern("")};
    }
}

static const char *trimmed_content(const Reader *reader) {
    static const char blanks[] = " \t\n";
    const char *text = text_string(&reader->content);
    text += strspn(text, blanks);
    size_t length = strlen(text);
    while (length && strchr(blanks, text[length - 1]))
        length--;
    return intern_bytes(text, length);
}

/* The first trace is the one that places the error. */
static void end_stanse_element(Reader *reader, Claim *claim) {
    if (is_in(reader, "error", "short_desc"))
        claim->message = trimmed_content(reader);
    else if (is_in(reader, "error", "checker_name"))
        claim->check = trimmed_content(reader);
    else if (is_in(reader, "location", "unit"))
        reader->step.location.file = trimmed_content(reader);
    else if (is_in(reader, "location", "line"))
        reader->step.location.line = position(reader, trimmed_content(reader));
    else if (is_in(reader, "location", "column"))
        reader->step.location.column = position(reader, trimmed_content(reader));
    else if (is_in(reader, "location", "description"))
        reader->step.message = trimmed_content(reader);
    else if (is_in(reader, "locations", "location") && !reader->traces)
        vector_push(&claim->trace, reader->step);
    else if (is_in(reader, "traces", "trace"))
        reader->traces++;
}

static void end_claim(Reader *reader, Claim *claim) {
    reader->in_claim = false;
    if (!claim->message)
        fail(reader, reader->is_stanse ? "this <error> has no <short_desc>"
                                       : "this <error> has no 'msg' attribute");
    /* cppcheck lists the path backwards. */
    ClaimStep *steps = claim->trace.items;
    for (uint32_t i = 0; !reader->is_stanse && i < claim->trace.count / 2; i++) {
        ClaimStep early = steps[i];
        steps[i] = steps[claim->trace.count - 1 - i];
        steps[claim->trace.count - 1 - i] = early;
    }
    /* Stanse gives no position to the exit of some functions. */
    vector_each (step, &claim->trace)
        if (step->location.line || !claim->location.line)
            claim->location = step->location;
}

static void end_element(void *data, const char *name) {
    (void)name;
    Reader *reader = data;
    if (reader->in_claim && is_claim(reader))
        end_claim(reader, vector_last(reader->claims));
    else if (reader->in_claim && reader->is_stanse)
        end_stanse_element(reader, vector_last(reader->claims));
    reader->open.count--;
    text_clear(&reader->content);
}

static void add_content(void *data, const char *bytes, int length) {
    text_add_bytes(&((Reader *)data)->content, bytes, (size_t)length);
}

static void refuse_entity(void *data, const char *name, int is_parameter, const char *value,
                          int length, const char *base, const char *system_id,
                          const char *public_id, const char *notation) {
    (void)is_parameter, (void)value, (void)length, (void)base;
    (void)system_id, (void)public_id, (void)notation;
    fail(data, intern_format("declares the entity '%.40s'; reports may declare none", name));
}

static bool is_utf8(const char *text) {
    uint32_t code = 0;
    size_t length = 0;
    while (*text && (length = utf8_decode(text, &code)) != 0)
        text += length;
    return !*text;
}

/* `text` as UTF-8, from the encoding that it declares, or NULL. Expat knows few encodings. */
static char *convert(const char *text) {
    Captures found = {0};
    const char *declaration = intern_bytes(text, strcspn(text, ">"));
    if (!pattern_match("<?xml*encoding=\"{object}\"*", declaration, &found) &&
        !pattern_match("<?xml*encoding='{object}'*", declaration, &found))
        return NULL;
    iconv_t converter = iconv_open("UTF-8", found.text[HOLE_OBJECT]);
    if ((intptr_t)converter == -1)
        return NULL;
    size_t left = strlen(text), room = 4 * left;
    char *converted = alloc_zeroed(room + 1, 1), *from = (char *)text, *to = converted;
    iconv(converter, &from, &left, &to, &room);
    iconv_close(converter);
    if (!left)
        return converted;
    free(converted);
    return NULL;
}

static bool parse(Location start, const char *text, ClaimList *claims, Error *error) {
    /* Text that was converted still declares what it was. */
    XML_Parser parser = XML_ParserCreate("UTF-8");
    if (!parser)
        return error_at(error, start, "out of memory");
    Reader reader = {.parser = parser, .start = start, .claims = claims, .error = error};
    XML_SetUserData(parser, &reader);
    XML_SetElementHandler(parser, start_element, end_element);
    XML_SetCharacterDataHandler(parser, add_content);
    XML_SetEntityDeclHandler(parser, refuse_entity);
    if (XML_Parse(parser, text, (int)strnlen(text, INT32_MAX), XML_TRUE) != XML_STATUS_OK)
        fail(&reader,
             intern_format("malformed XML: %s", XML_ErrorString(XML_GetErrorCode(parser))));
    XML_ParserFree(parser);
    vector_free(&reader.open);
    text_free(&reader.content);
    return !reader.failed;
}

bool xml_read_claims(Location start, const char *text, ClaimList *claims, Error *error) {
    char *converted = is_utf8(text) ? NULL : convert(text);
    bool read = parse(start, converted ? converted : text, claims, error);
    free(converted);
    return read;
}
