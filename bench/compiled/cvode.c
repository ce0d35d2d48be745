/* CVODE of SUNDIALS 6, by its Adams or its BDF formulas, with Newton's iteration and the exact Jacobian. */
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "problems.h"

static void *solver;
static N_Vector state;

static int rates(double t, N_Vector y, N_Vector f, void *unused) {
  problem->rates(t, NV_DATA_S(y), NV_DATA_S(f));
  return 0;
}

static int jacobian(double t, N_Vector y, N_Vector f, SUNMatrix matrix, void *unused, N_Vector a, N_Vector b,
                    N_Vector c) {
  double rows[MOST_STATES * MOST_STATES];
  int n = problem->states;
  problem->jacobian(t, NV_DATA_S(y), rows);
  for (int k = 0; k < n * n; k++) SM_ELEMENT_D(matrix, k / n, k % n) = rows[k];
  return 0;
}

static void set_up(const char *method, double rtol, double atol) {
  SUNContext context;
  SUNContext_Create(NULL, &context);
  state = N_VNew_Serial(problem->states, context);
  N_VConst(0, state);
  solver = CVodeCreate(strcmp(method, "Adams") == 0 ? CV_ADAMS : CV_BDF, context);
  CVodeInit(solver, rates, 0, state);
  CVodeSStolerances(solver, rtol, atol);
  SUNMatrix matrix = SUNDenseMatrix(problem->states, problem->states, context);
  CVodeSetLinearSolver(solver, SUNLinSol_Dense(state, matrix, context), matrix);
  CVodeSetJacFn(solver, jacobian);
  CVodeSetMaxNumSteps(solver, 1000000);
}

static void restart(void) {
  memcpy(NV_DATA_S(state), problem->initial, problem->states * sizeof(double));
  CVodeReInit(solver, 0, state);
}

static int advance(double to, double *y) {
  double reached;
  int status = CVode(solver, to, state, &reached, CV_NORMAL);
  memcpy(y, NV_DATA_S(state), problem->states * sizeof *y);
  return status;
}
