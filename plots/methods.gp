# The shared style, and one for each method of interpolation. A script that calls method_style sets
# `methods` to the names of all that it draws.
load 'style.gp'

# De Casteljau's algorithm has the colour of its chart, with dots and a filled marker.
array filled_markers[6] = [7, 11, 5, 9, 13, 15]
do for [style_i = 1:17] {
  set style line 50 + style_i linetype 1 linecolor rgb chart_colours[style_i] linewidth 1.6 \
      dashtype '.' pointtype filled_markers[(style_i - 1) % 6 + 1] pointsize 0.55
}
# Projection, rational, and then the interpolators of plugins.
array chartless_colours[5] = ['#777777', '#000000', '#b2182b', '#2166ac', '#a6761d']
do for [style_i = 1:5] {
  set style line 70 + style_i linetype 1 linecolor rgb chartless_colours[style_i] linewidth 1.6 \
      dashtype solid pointtype filled_markers[6 - style_i] pointsize 0.6
}
has_style(name) = is_chart(name) || name[1:13] eq 'de-casteljau-' || name eq 'projection' || name eq 'rational'
method_style(name) = is_chart(name) ? chart_style(name) \
                   : name[1:13] eq 'de-casteljau-' ? 50 + chart_place(name[14:]) \
                   : name eq 'projection' ? 71 : name eq 'rational' ? 72 : 73 + word_index(methods, name) % 3
method_entry(how, name, text) = entry(sprintf('with %s ls %d', how, method_style(name)), text)
