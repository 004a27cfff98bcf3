#include <stdio.h>

int main(void) {
    return puts("assay " ASSAY_VERSION) < 0;
}
