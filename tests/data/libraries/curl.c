/* Each planted bug is marked with its error; all else is correct. */
#include <curl/curl.h>
#include <stdlib.h>

struct body {
    char *bytes;
    size_t size;
};

size_t collect(char *bytes, size_t size, size_t count, void *body);

int handle_dropped(const char *address) {
    CURL *handle = curl_easy_init();
    if (!handle)
        return -1;
    curl_easy_setopt(handle, CURLOPT_URL, address);
    if (curl_easy_perform(handle) != CURLE_OK)
        return -1; // memory/leak
    curl_easy_cleanup(handle);
    return 0;
}

void headers_dropped(CURL *handle) {
    struct curl_slist *headers = curl_slist_append(NULL, "A: b");
    curl_easy_setopt(handle, CURLOPT_HTTPHEADER, headers);
    curl_easy_perform(handle);
} // memory/leak

long asked_late(CURL *handle) {
    long status = 0;
    curl_easy_cleanup(handle);
    curl_easy_getinfo(handle, CURLINFO_RESPONSE_CODE, &status); // memory/use-after-free
    return status;
}

int callback_fills_the_body(CURL *handle) {
    struct body body = {0};
    char *name = curl_easy_escape(handle, "a b", 0);
    curl_easy_setopt(handle, CURLOPT_WRITEFUNCTION, collect);
    curl_easy_setopt(handle, CURLOPT_WRITEDATA, &body);
    curl_easy_perform(handle);
    if (body.size > 100)
        return -1; // memory/leak
    curl_free(name);
    return 0;
}

int post(const char *address) {
    struct body body = {malloc(1), 0};
    struct curl_slist *headers = NULL;
    CURL *handle = curl_easy_init();
    headers = curl_slist_append(headers, "A: b");
    headers = curl_slist_append(headers, "C: d");
    curl_easy_setopt(handle, CURLOPT_URL, address);
    curl_easy_setopt(handle, CURLOPT_VERBOSE, 1);
    curl_easy_setopt(handle, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(handle, CURLOPT_WRITEDATA, &body);
    CURLcode code = curl_easy_perform(handle);
    curl_slist_free_all(headers);
    curl_easy_cleanup(handle);
    free(body.bytes);
    return (int)code;
}

void started(CURLM *transfers) {
    CURL *handle = curl_easy_init();
    curl_easy_setopt(handle, CURLOPT_PRIVATE, calloc(1, sizeof(struct body)));
    curl_multi_add_handle(transfers, handle);
}
