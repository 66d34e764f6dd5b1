# The errors of interpolation under the bounds that follow from the error in the coordinates.
data = 'interpolation_errors.csv'
load 'convergence_common.gp'
bounds = "for [method in 'linear hermite'] ".rows." using 'step':(shown(method, chart, 'paper_bound')) \
              with lines ls 11, \
          for [method in 'linear hermite'] ".rows." using 'step':(shown(method, chart, 'sharp_bound')) \
              with lines ls 12"
eval entry('with lines ls 11', 'Corollary 3.7').entry('with lines ls 12', 'our bound')
load 'convergence_panels.gp'
