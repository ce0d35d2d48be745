/* GSL's explicit Runge-Kutta method of order 8, by Prince and Dormand. */
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

#include "problems.h"

static const double FIRST_STEP = 1e-6;

static gsl_odeiv2_system equations;
static gsl_odeiv2_driver *driver;
static double reached, state[MOST_STATES];

static int rates(double t, const double *y, double *f, void *unused) {
  problem->rates(t, y, f);
  return GSL_SUCCESS;
}

static void set_up(const char *method, double rtol, double atol) {
  equations = (gsl_odeiv2_system){rates, NULL, problem->states, NULL};
  driver = gsl_odeiv2_driver_alloc_y_new(&equations, gsl_odeiv2_step_rk8pd, FIRST_STEP, atol, rtol);
}

static void restart(void) {
  gsl_odeiv2_driver_reset_hstart(driver, FIRST_STEP);
  reached = 0;
  memcpy(state, problem->initial, sizeof state);
}

static int advance(double to, double *y) {
  int status = gsl_odeiv2_driver_apply(driver, &reached, to, state);
  memcpy(y, state, sizeof state);
  return status;
}
