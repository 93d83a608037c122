/* Finds what separates the cells of a table that does not say so. */
#ifndef ASYMM_LOAD_CSV_CSV_SEPARATOR_H
#define ASYMM_LOAD_CSV_CSV_SEPARATOR_H

char separator_guess(const char *text);

#endif
