# What the figures of the Hermite study share. Variable: shapes, a file with every n and p.
load 'methods.gp'
set datafile missing NaN
call 'distinct.gp' shapes 'p'
p = word(distinct, 1)
call 'distinct.gp' shapes 'n'
sizes = distinct
most_across = words(sizes)
longest_title = sprintf('(a) St(%s,%s)', word(sizes, words(sizes)), p)
longest_xlabel = 'curve parameter t'
longest_ylabel = 'Frobenius error'
error_name = longest_ylabel
tick_letters = 5

# The methods of Figure 2: those of the paper that were run, and the plugins' charts.
in_paper = 'polar-light-cayley cayley riemann'
was_run(method) = !exists('config_charts') ? 1 : word_index(config_charts, 'all') || word_index(config_charts, method)
paper_methods = ''
do for [method in in_paper] { paper_methods = paper_methods.(was_run(method) ? method.' ' : '') }
paper_methods = paper_methods.plugin_charts
if (paper_methods eq '') { paper_methods = in_paper }
# A run without the paper's interpolator shows those that it has. Variable: method_rows, a file.
if (exists('method_rows') && exists('config_interpolators')) {
  if (!word_index(config_interpolators, 'chart') && !word_index(config_interpolators, 'all')) {
    call 'distinct.gp' method_rows 'method'
    paper_methods = distinct
  }
}
methods = paper_methods
paper_name(method) = word_index(in_paper, method) ? word('PL Cay RN', word_index(in_paper, method)) \
                   : word_index(paper_methods, method) ? method : ''
paper_label(method) = word_index(in_paper, method) ? sprintf('%s (%s)', paper_name(method), method) : method
in_row(n, method) = is('n', n) && is('method', method)

# A quantile that falls among the undefined curves is infinite. Such a band is not filled, since it
# would cover the panel, and only its lower edge is drawn.
band_edge(name) = is('q95', 'inf') ? NaN : value_of(name)
open_edge(dummy) = is('q95', 'inf') ? finite('q05') : NaN
reach(dummy) = !is('q95', 'inf') ? value_of('q95') : !is('median', 'inf') ? value_of('median') : finite('q05')
counted_absence(dummy) = column('undefined') > 0 && paper_name(strcol('method')) ne '' \
    ? sprintf('%s on %s of %s', paper_name(strcol('method')), strcol('undefined'), strcol('curves')) : ''
