# The errors of interpolation under the bound from the curve's derivatives alone.
data = 'curve_bounds.csv'
load 'convergence_common.gp'
bounds = "for [method in 'linear hermite'] ".rows." using 'step':(shown(method, chart, 'bound')) \
              with lines ls 12"
eval entry('with lines ls 12', 'our bound')
load 'convergence_panels.gp'
