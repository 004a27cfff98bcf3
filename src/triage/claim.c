#include "triage/claim.h"

#include "base/intern.h"
#include "triage/log.h"
#include "triage/sarif.h"
#include "triage/xml.h"

#include <ctype.h>
#include <string.h>

static const char *skip_blanks(const char *text) {
    return text + strspn(text, " \t\n");
}

/* A log may start with a bracket too: "[1/9] Building", or an array of reports. */
static bool is_json(const char *start) {
    return *start == '{' || (*start == '[' && *skip_blanks(start + 1) == '"');
}

/* cppcheck prints its progress before the XML, and users capture both. */
static const char *find_xml(const char *start) {
    while (strncmp(start, "Checking ", strlen("Checking ")) == 0)
        start = skip_blanks(strchrnul(start, '\n'));
    if (*start != '<')
        return NULL;
    /* Compilers call their own input "<stdin>" or "<command line>". */
    const char *close = start + strcspn(start, ">\n");
    return close[0] == '>' && close[1] == ':' ? NULL : start;
}

bool claims_read(const char *path, const char *text, ClaimList *claims, ClaimFormat *format,
                 Error *error) {
    path = intern(path);
    const char *start = skip_blanks(text);
    const char *xml = find_xml(start);
    bool read = false;
    if (xml) {
        *format = CLAIMS_XML;
        Location first = {.file = path, .line = 1};
        for (const char *at = text; at < xml; at++)
            first.line += *at == '\n';
        read = xml_read_claims(first, xml, claims, error);
    } else if (*start && is_json(start)) {
        *format = CLAIMS_SARIF;
        read = sarif_read_claims(path, text, claims, error);
    } else {
        *format = CLAIMS_LOG;
        read = log_read_claims(path, text, claims, error);
    }
    if (claims->count <= CLAIMS_MAX_COUNT)
        return read;
    claims_free(claims);
    return error_at(error, (Location){.file = path}, "holds more than the limit of %d reports",
                    CLAIMS_MAX_COUNT);
}

void claims_free(ClaimList *claims) {
    vector_each (claim, claims) {
        vector_free(&claim->trace);
        vector_free(&claim->links);
    }
    vector_free(claims);
}

uint32_t claim_parse_number(const char **text) {
    uint64_t number = 0;
    for (; isdigit((unsigned char)**text); (*text)++) {
        number = (number * 10) + (uint64_t)(**text - '0');
        number = number > INT32_MAX ? INT32_MAX : number;
    }
    return (uint32_t)number;
}
