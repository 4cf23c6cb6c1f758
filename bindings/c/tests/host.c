/* The platform of a test on a host. */
#include <stdio.h>

#include "check.h"

int failures;

void say(const char *text) { fputs(text, stdout); }
