/* The problems, and the timing that both solvers share. Usage: PROGRAM METHOD PROBLEM RTOL SECONDS TIME... */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MOST_STATES 4
#define MOST_TIMES 16
#define MOST_REPEATS 100000

typedef struct {
  const char *name;
  int states;
  double initial[MOST_STATES];
  /* The size of the smallest state, which turns the relative tolerance into the absolute one. */
  double smallest;
  void (*rates)(double t, const double *y, double *f);
  /* Row by row. */
  void (*jacobian)(double t, const double *y, double *matrix);
} Problem;

static double season(double t) { return 1 + 0.17 * cos(2 * M_PI * t + M_PI / 4); }

static void rsv_rates(double t, const double *y, double *f) {
  double factor = season(t), infections = 88.25 * factor * y[0] * y[2];
  f[0] = 0.0113 * (factor - y[0]) - infections + 1.8 * y[3];
  f[1] = infections - (0.0113 + 91) * y[1];
  f[2] = 91 * y[1] - (0.0113 + 36) * y[2];
  f[3] = 36 * y[2] - (0.0113 + 1.8) * y[3];
}

static void rsv_jacobian(double t, const double *y, double *matrix) {
  double beta = 88.25 * season(t);
  double rows[4][4] = {
      {-0.0113 - beta * y[2], 0, -beta * y[0], 1.8},
      {beta * y[2], -(0.0113 + 91), beta * y[0], 0},
      {0, 91, -(0.0113 + 36), 0},
      {0, 0, 36, -(0.0113 + 1.8)},
  };
  memcpy(matrix, rows, sizeof rows);
}

static void robertson_rates(double t, const double *y, double *f) {
  f[0] = -0.04 * y[0] + 1e4 * y[1] * y[2];
  f[2] = 3e7 * y[1] * y[1];
  f[1] = -f[0] - f[2];
}

static void robertson_jacobian(double t, const double *y, double *matrix) {
  double rows[3][3] = {
      {-0.04, 1e4 * y[2], 1e4 * y[1]},
      {0.04, -1e4 * y[2] - 6e7 * y[1], -1e4 * y[1]},
      {0, 6e7 * y[1], 0},
  };
  memcpy(matrix, rows, sizeof rows);
}

static const Problem PROBLEMS[] = {
    {"rsv-seirs", 4, {0.4081, 0.011, 0.0278, 0.5531}, 1e-2, rsv_rates, rsv_jacobian},
    {"Robertson", 3, {1, 0, 0}, 1e-6, robertson_rates, robertson_jacobian},
};

static const Problem *problem;

/* Each solver gives these. Its memory is set up once, outside the timing. `advance` returns 0 unless it fails. */
static void set_up(const char *method, double rtol, double atol);
static void restart(void);
static int advance(double to, double *y);

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static int rising(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Solves again and again for so many seconds. Prints JSON: the median seconds, and the states at each time. */
int main(int count, char **arguments) {
  static double durations[MOST_REPEATS];
  double times[MOST_TIMES], rows[MOST_TIMES][MOST_STATES];
  int length = count - 5, repeats = 0;
  for (size_t k = 0; length > 0 && k < sizeof PROBLEMS / sizeof *PROBLEMS; k++) {
    if (strcmp(PROBLEMS[k].name, arguments[2]) == 0) problem = &PROBLEMS[k];
  }
  if (!problem || length > MOST_TIMES) return 2;
  for (int k = 0; k < length; k++) times[k] = atof(arguments[5 + k]);
  double rtol = atof(arguments[3]), end = now() + atof(arguments[4]);
  set_up(arguments[1], rtol, rtol * problem->smallest);
  do {
    double began = now();
    restart();
    for (int k = 0; k < length; k++) {
      if (advance(times[k], rows[k]) != 0) return 1;
    }
    durations[repeats++] = now() - began;
  } while (now() < end && repeats < MOST_REPEATS);
  qsort(durations, repeats, sizeof *durations, rising);
  printf("{\"warm\": %g, \"rows\": [", durations[repeats / 2]);
  for (int k = 0; k < length; k++) {
    for (int i = 0; i < problem->states; i++) printf("%s%.17g", i == 0 ? "[" : ", ", rows[k][i]);
    printf(k < length - 1 ? "], " : "]]}\n");
  }
  return 0;
}
