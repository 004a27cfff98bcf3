/* Each planted bug is marked with its error; all else is correct. */
#include <libxml/parser.h>
#include <libxml/xpath.h>

int document_dropped(const char *path) {
    xmlDoc *document = xmlReadFile(path, NULL, 0);
    if (!document)
        return -1;
    xmlNode *root = xmlDocGetRootElement(document);
    if (!root)
        return -1; // memory/leak
    xmlFreeDoc(document);
    return 0;
}

int property_dropped(xmlNode *node) {
    xmlChar *kind = xmlGetProp(node, BAD_CAST "kind");
    if (xmlStrcmp(kind, BAD_CAST "a") == 0)
        return 1; // memory/leak
    xmlFree(kind);
    return 0;
}

void content_freed_twice(xmlNode *node) {
    xmlChar *text = xmlNodeGetContent(node);
    xmlFree(text);
    xmlFree(text); // memory/double-free
}

int result_dropped(xmlDoc *document) {
    xmlXPathContext *context = xmlXPathNewContext(document);
    xmlXPathObject *result = xmlXPathEvalExpression(BAD_CAST "//a", context);
    xmlXPathFreeContext(context);
    if (!result)
        return -1;
    if (!result->nodesetval)
        return 0; // memory/leak
    xmlXPathFreeObject(result);
    return 1;
}

xmlNode *root_leads_to_its_document(const char *path) {
    xmlDoc *document = xmlReadFile(path, NULL, 0);
    xmlNode *root = document ? xmlDocGetRootElement(document) : NULL;
    if (!root)
        xmlFreeDoc(document);
    return root;
}

xmlXPathContext *context_leads_to_its_document(const char *path) {
    xmlDoc *document = xmlReadFile(path, NULL, 0);
    xmlXPathContext *context = document ? xmlXPathNewContext(document) : NULL;
    if (!context)
        xmlFreeDoc(document);
    return context;
}

int root_outlives_its_document(const char *path, xmlDoc *other) {
    xmlDoc *document = xmlReadFile(path, NULL, XML_PARSE_NODICT);
    xmlNode *root = document ? xmlDocGetRootElement(document) : NULL;
    if (root)
        xmlDocSetRootElement(other, root);
    xmlFreeDoc(document);
    return root ? (int)root->type : -1;
}

void document_owns_its_members(const char *path) {
    xmlDoc *document = xmlNewDoc(BAD_CAST "1.0");
    if (!document)
        return;
    document->encoding = xmlStrdup(BAD_CAST "UTF-8");
    xmlDocSetRootElement(document, xmlNewNode(NULL, BAD_CAST "a"));
    xmlSaveFile(path, document);
    xmlFreeDoc(document);
}
