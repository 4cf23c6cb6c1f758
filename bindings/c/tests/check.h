/* What a test program needs of its platform. Neither has more of a C library than this. */
#ifndef CHECK_H
#define CHECK_H

void say(const char *text);

extern int failures;

#define TEXT(x) #x
#define LINE(x) TEXT(x)
#define CHECK(holds) \
  ((holds) ? (void)0 : (failures++, say("FAILED: " __FILE__ ":" LINE(__LINE__) ": " #holds "\n")))

#endif
