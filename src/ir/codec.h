/* Programs as bytes. Equal programs give equal bytes, so a hash of them identifies the program. */
#pragma once

#include "ir/ir.h"

void codec_encode(const Program *program, Text *out);

/* NULL unless `bytes` hold a program that passes ir_verify. */
Program *codec_decode(const Text *bytes);
