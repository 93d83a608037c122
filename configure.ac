AC_INIT([asymm], [0.1.0])
AC_CONFIG_SRCDIR([lib/node/node.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
LT_INIT([disable-static])
dnl Not searched for: the probe fails under -Werror, as it redeclares a built-in.
LIBS="-lm $LIBS"
dnl Vector tanh came to glibc's libmvec in 2.35, with the last of the functions that we use.
AS_CASE([$host_cpu], [x86_64],
    [AC_SEARCH_LIBS([_ZGVeN8v_tanh], [mvec],
        [AC_DEFINE([HAVE_LIBMVEC], [1], [Vector functions of libm are there.])])])
AC_CACHE_CHECK([for functions chosen by processor], [asymm_cv_target_clones],
    [AC_LINK_IFELSE([AC_LANG_PROGRAM([[
__attribute__((target_clones("avx2", "default"))) int zero(void) { return 0; }]], [[return zero();]])],
        [asymm_cv_target_clones=yes], [asymm_cv_target_clones=no])])
AS_IF([test "$asymm_cv_target_clones" = yes],
    [AC_DEFINE([HAVE_TARGET_CLONES], [1], [The loader can choose among clones of a function.])])
AC_SEARCH_LIBS([pthread_create], [pthread])

dnl The handshake events are drafts before 4.3.
PKG_CHECK_MODULES([ZMQ], [libzmq >= 4.3])
PKG_CHECK_MODULES([YAML], [yaml-0.1])
dnl The name changed in msgpack-c 6.0.
PKG_CHECK_MODULES([MSGPACK], [msgpack-c], [], [PKG_CHECK_MODULES([MSGPACK], [msgpack])])
PKG_CHECK_MODULES([BLAS], [openblas], [], [PKG_CHECK_MODULES([BLAS], [blas lapack])])
dnl SuiteSparse has had pkg-config files only since version 7.
AC_CHECK_HEADERS([suitesparse/camd.h suitesparse/ldl.h], [], [AC_MSG_ERROR([SuiteSparse is needed])])
AC_SEARCH_LIBS([camd_order], [camd], [], [AC_MSG_ERROR([SuiteSparse's CAMD is needed])])
AC_SEARCH_LIBS([ldl_numeric], [ldl], [], [AC_MSG_ERROR([SuiteSparse's LDL is needed])])
AC_CHECK_FUNC([dlopen], [], [AC_SUBST([DL_LIBS], [-ldl])])

dnl The AMPL solver library has no pkg-config file, and its headers have no fixed place.
dnl Debian's does not say that it needs libm, and fails to load unless it is linked before -lm.
AC_ARG_WITH([ampl], [AS_HELP_STRING([--without-ampl], [build without the AMPL solver library, which some .nl models need])],
    [], [with_ampl=check])
AC_ARG_VAR([AMPL_CFLAGS], [C compiler flags that find asl.h, of the AMPL solver library])
AC_ARG_VAR([AMPL_LIBS], [linker flags for the AMPL solver library])
have_ampl=no
AS_IF([test "$with_ampl" != no], [
    : "${AMPL_CFLAGS:=-isystem /usr/include/ampl-netlib-solvers}" "${AMPL_LIBS:=-lamplsolver}"
    saved_CPPFLAGS=$CPPFLAGS saved_LIBS=$LIBS
    CPPFLAGS="$CPPFLAGS $AMPL_CFLAGS" LIBS="$AMPL_LIBS $DL_LIBS $LIBS"
    AC_MSG_CHECKING([for the AMPL solver library])
    AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <asl.h>]], [[return !ASL_alloc(ASL_read_pfgh);]])],
        [have_ampl=yes])
    AC_MSG_RESULT([$have_ampl])
    CPPFLAGS=$saved_CPPFLAGS LIBS=$saved_LIBS])
AS_IF([test "$with_ampl$have_ampl" = yesno], [AC_MSG_ERROR([the AMPL solver library is missing])])
AS_IF([test "$have_ampl" = no], [AMPL_CFLAGS= AMPL_LIBS=])
AM_CONDITIONAL([HAVE_AMPL], [test "$have_ampl" = yes])

PKG_CHECK_MODULES([CHECK], [check], [have_check=yes], [have_check=no])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])

AC_CONFIG_FILES([Makefile asymm.pc])
AC_OUTPUT
