/* A program on OpenSSL. Each planted bug is marked with its error; all else is correct. */
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

int digest(const void *data, size_t size, unsigned char *out) {
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    if (!context)
        return 0;
    if (!EVP_DigestInit_ex(context, EVP_sha256(), NULL))
        return 0; // memory/leak
    int done = EVP_DigestUpdate(context, data, size) && EVP_DigestFinal_ex(context, out, NULL);
    EVP_MD_CTX_free(context);
    return done;
}

int seal(const unsigned char *key, const unsigned char *in, int size, unsigned char *out) {
    int length = 0, rest = 0;
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    if (!context || !EVP_EncryptInit_ex(context, EVP_aes_128_cbc(), NULL, key, key))
        goto out;
    if (!EVP_EncryptUpdate(context, out, &length, in, size)) {
        EVP_CIPHER_CTX_free(context);
        goto out;
    }
    EVP_EncryptFinal_ex(context, out + length, &rest);
out:
    EVP_CIPHER_CTX_free(context); // memory/double-free
    return length + rest;
}

int print_number(const unsigned char *bytes, int size) {
    BIGNUM *number = BN_bin2bn(bytes, size, NULL);
    if (!number)
        return -1;
    char *text = BN_bn2hex(number);
    BN_free(number);
    if (text)
        puts(text);
    OPENSSL_free(text);
    return BN_num_bits(number); // memory/use-after-free
}

X509 *read_certificate(const char *path) {
    BIO *file = BIO_new_file(path, "r");
    if (!file)
        return NULL;
    X509 *certificate = PEM_read_bio_X509(file, NULL, NULL, NULL);
    if (!certificate)
        return NULL; // reference/leak
    BIO_free(file);
    return certificate;
}

int talk(int socket) {
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    if (!context)
        return -1;
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL *connection = SSL_new(context);
    SSL_CTX_free(context);
    if (!connection)
        return -1;
    SSL_set_fd(connection, socket);
    SSL_set_tlsext_host_name(connection, "localhost");
    if (SSL_connect(connection) != 1) {
        ERR_print_errors_fp(stderr);
        return -1; // reference/leak
    }
    SSL_free(connection);
    return SSL_shutdown(connection); // reference/use-after-release
}

int key_bits(X509 *certificate) {
    EVP_PKEY *key = X509_get_pubkey(certificate);
    if (!key)
        return 0;
    int bits = EVP_PKEY_get_bits(key);
    if (bits < 2048)
        EVP_PKEY_free(key);
    EVP_PKEY_free(key); // reference/double-release
    return bits;
}

int sign(EVP_PKEY *key, const unsigned char *data, size_t size, unsigned char **result) {
    int done = 0;
    size_t length = 0;
    unsigned char *signature = NULL;
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    if (!context || EVP_DigestSignInit(context, NULL, EVP_sha256(), NULL, key) != 1 ||
        EVP_DigestSign(context, NULL, &length, data, size) != 1)
        goto out;
    signature = OPENSSL_malloc(length);
    if (!signature || EVP_DigestSign(context, signature, &length, data, size) != 1)
        goto out;
    *result = signature;
    signature = NULL;
    done = 1;
out:
    OPENSSL_clear_free(signature, length);
    EVP_MD_CTX_free(context);
    return done;
}

EVP_PKEY *generate(int filled_in) {
    EVP_PKEY *key = filled_in ? EVP_PKEY_new() : NULL;
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_id(EVP_PKEY_ED25519, NULL);
    if (context && EVP_PKEY_keygen_init(context) > 0)
        EVP_PKEY_keygen(context, &key);
    EVP_PKEY_CTX_free(context);
    return key;
}

void streams_belong_to_the_connection(SSL_CTX *context) {
    SSL *connection = SSL_new(context);
    if (!connection)
        return;
    SSL_set_bio(connection, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    SSL_free(connection);
}

void chain_is_freed_whole(void) {
    BIO *chain = BIO_push(BIO_new(BIO_f_base64()), BIO_new(BIO_s_mem()));
    BIO_write(chain, "a", 1);
    BIO_flush(chain);
    BIO_free_all(chain);
}

void store_keeps_it_alive(X509_STORE *store, BIO *source) {
    X509 *certificate = PEM_read_bio_X509(source, NULL, NULL, NULL);
    if (!certificate)
        return;
    int added = X509_STORE_add_cert(store, certificate);
    X509_free(certificate);
    if (added)
        X509_print(source, certificate);
}

void context_takes_it_over(SSL_CTX *context, BIO *source) {
    X509 *certificate = PEM_read_bio_X509(source, NULL, NULL, NULL);
    if (certificate && !SSL_CTX_add_extra_chain_cert(context, certificate))
        X509_free(certificate);
}

int pushed_and_then_counted(STACK_OF(X509) *chain, X509 *certificate) {
    if (!sk_X509_push(chain, certificate))
        return -1;
    X509_up_ref(certificate);
    return sk_X509_num(chain) > 9 ? -1 : 0;
}

void stack_takes_it_over(STACK_OF(X509) *chain) {
    sk_X509_push(chain, X509_new());
}

void read_into_an_object(BIO *source, const unsigned char *bytes) {
    X509 *certificate = NULL;
    BIGNUM *number = BN_new();
    if (PEM_read_bio_X509(source, &certificate, NULL, NULL))
        X509_free(certificate);
    if (number)
        BN_bin2bn(bytes, 4, number);
    BN_free(number);
}

void counted(void) {
    X509 *certificate = X509_new();
    if (!certificate)
        return;
    X509_up_ref(certificate);
    X509_free(certificate);
    X509_set_version(certificate, 2);
    X509_free(certificate);
}
