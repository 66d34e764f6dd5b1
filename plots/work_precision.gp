# Each method's error against its time: one panel for each n. Variable: error_name.
load 'methods.gp'
set datafile missing NaN
data = 'timings.csv'
call 'distinct.gp' data 'p'
p = word(distinct, 1)
call 'distinct.gp' data 'n'
sizes = distinct
call 'distinct.gp' data 'method'
methods = distinct

timed = ''
stats data using (timed = is('seconds', '') ? timed : timed.' '.strcol('method'), 0) nooutput
do for [method in methods] {
  eval entry(sprintf('with points ls %d pointsize 0.9', method_style(method)), \
             word_index(timed, method) ? method : method.' (undefined)')
}
panels = words(sizes)
most_across = panels
longest_title = sprintf('(a) St(%s,%s)', word(sizes, panels), p)
longest_xlabel = 'time (ms)'
longest_ylabel = error_name
tick_letters = 6
load 'layout.gp'
set xlabel longest_xlabel
set ylabel fit_up(longest_ylabel)
is_drawn(n) = is('n', n) && !is('seconds', '') && value_of('error') > 0
ms(name) = is_drawn(n) && is('method', method) ? 1e3 * value_of(name) : NaN
do for [panel = 1:panels] {
  n = word(sizes, panel)
  unset logscale
  call 'log_range.gp' data 'is_drawn(n) ? keep(1e3 * column("seconds")) + keep(1e3 * column("evaluation_seconds")) : 0'
  across_tics = log_tics('x', ticks_across(6))
  call 'log_range.gp' data 'is_drawn(n) ? keep(column("error")) : 0'
  eval across_tics
  eval log_tics('y', ticks_up)
  set logscale xy
  set title sprintf('%sSt(%s,%s)', panels > 1 ? panel_letter(panel) : '', n, p)
  plot NaN, for [method in methods] data using (ms('evaluation_seconds')):(value_of('error')):(ms('setup_seconds')):(0) \
           with vectors nohead ls method_style(method) dashtype solid linewidth 0.8, \
       for [method in methods] data using (ms('seconds')):(value_of('error')) \
           with points ls method_style(method) pointsize 0.9
}
load 'legend.gp'
