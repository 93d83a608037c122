/* Keeps clients from using up the descriptors. ZeroMQ takes every connection, and aborts when an
 * ipc listener finds no descriptor left. It has no option for this, so the daemon supplies the
 * accept4 that ZeroMQ calls. */
#ifndef ASYMM_SERVER_ADMISSION_H
#define ASYMM_SERVER_ADMISSION_H

/* Names the endpoint whose clients are cut off when descriptors run short. Call it before that
 * endpoint, or any other, is bound. */
void admission_ration(const char *endpoint);

#endif
