/* ASYMM, the paper's asynchronous method of multipliers. Start reading at algorithm.c. */
#ifndef ASYMM_ASYMM_ASYMM_H
#define ASYMM_ASYMM_ASYMM_H

#include "agree/method.h"

extern const Method ASYMM_METHOD;

#endif
