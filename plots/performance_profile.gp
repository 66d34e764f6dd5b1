# A Dolan–Moré performance profile. Variables: data, and measure, which is a column of it that is
# empty where a method failed.
load 'methods.gp'
call 'distinct.gp' data 'problem'
problems = distinct
call 'distinct.gp' data 'method'
methods = distinct
call 'largest.gp' data 'column("instance") + 1'
per_problem = int(largest)
cases = per_problem * words(problems)

# One ratio to the best method for each method and case. A failure is never reached.
array best[cases]
array ratio[cases * words(methods)]
do for [k = 1:cases] { best[k] = 1e300 }
do for [k = 1:|ratio|] { ratio[k] = 1e300 }
case(dummy) = (word_index(problems, strcol('problem')) - 1) * per_problem + int(column('instance')) + 1
cost(dummy) = greater(1e-9, column(measure))
keep_best(k, x) = (best[k] = lesser(best[k], x), 0)
keep_ratio(k, x) = (ratio[(word_index(methods, strcol('method')) - 1) * cases + k] = x / best[k], x / best[k])
stats data using (is(measure, '') ? 0 : keep_best(case(0), cost(0))) nooutput
call 'largest.gp' data 'is(measure, "") ? 0 : keep_ratio(case(0), cost(0))'
share(m, x) = (sum [k = 1:cases] (ratio[(m - 1) * cases + k] <= x * (1 + 1e-12))) / real(cases)

do for [method in methods] { eval method_entry('linespoints', method, method) }
longest_xlabel = measure.', relative to the best chart'
longest_ylabel = 'share of instances'
load 'layout.gp'
set xlabel fit_across(longest_xlabel)
set ylabel longest_ylabel
right_end = greater(1.1, largest**1.05)
set xrange [1:right_end]
if (right_end > 4) {
  set logscale x 2
  set xtics 1, 2**ceil(log(right_end) / log(2) / ticks_across(3))
} else {
  set xtics 1, x_step(right_end - 1, 4)
}
set yrange [0:1.02]
set ytics y_step(1)
set samples 400
plot for [m = 1:words(methods)] '+' using 1:(share(m, $1)) \
     with linespoints ls method_style(word(methods, m)) pointinterval 37 + 2 * m
load 'legend.gp'
