/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a gst-launch command. If it succeeds, prints the seconds to its first
 * frame, its CPU seconds, and its peak resident megabytes. It uses libc alone,
 * since a child's peak begins at its parent's size. */
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define TIME_LIMIT_S 300

static double
now (void)
{
  struct timespec time;

  clock_gettime (CLOCK_MONOTONIC, &time);
  return (double) time.tv_sec + (double) time.tv_nsec / 1e9;
}

static double
seconds (struct timeval time)
{
  return (double) time.tv_sec + (double) time.tv_usec / 1e6;
}

int
main (int argc, char **argv)
{
  double start = now (), first_frame = 0;
  struct rusage usage;
  int ends[2], status;
  char line[4096];
  FILE *output;

  if (argc < 2 || pipe (ends))
    return 2;
  if (fork () == 0) {
    dup2 (ends[1], STDOUT_FILENO);
    alarm (TIME_LIMIT_S);
    execvp (argv[1], argv + 1);
    _exit (127);
  }

  close (ends[1]);
  output = fdopen (ends[0], "r");
  while (fgets (line, sizeof line, output)) {
    if (first_frame == 0 && strstr (line, "chain  "))
      first_frame = now () - start;
  }
  if (wait3 (&status, 0, &usage) < 0 || status != 0)
    return 1;

  printf ("%f %f %f\n", first_frame,
      seconds (usage.ru_utime) + seconds (usage.ru_stime),
      (double) usage.ru_maxrss / 1024);
  return 0;
}
