/* libzmq calls getpid about seven times for each message, to see whether the process has forked.
 * asymmd therefore has a getpid of its own, which the loader prefers to libc's. */
#ifndef ASYMM_SERVER_PID_CACHE_H
#define ASYMM_SERVER_PID_CACHE_H

/* From now on getpid makes no system call. Call it before any thread starts. The child of a fork
 * gets its own id, but that of a vfork or a bare clone would get its parent's. */
void pid_cache_start(void);

#endif
