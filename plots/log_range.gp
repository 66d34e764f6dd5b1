# call 'log_range.gp' FILE EXPRESSION
# Sets `low` and `high` to a range for a logarithmic axis that holds every finite, positive value
# that the expression passes to keep(). Call it before setting logarithmic axes.
low = 1e300
high = 0
keep(x) = x > 0 && x < 1e300 ? (low = lesser(x, low), high = greater(x, high), 0) : 0
stats [*:*][*:*] ARG1 using (@ARG2) nooutput
if (high == 0) { low = 1; high = 1 }
room = greater((real(high) / low)**0.08, sqrt(3.0 * low / high))
low = low / room
high = high * room

# log_tics('x', COUNT) is the command that puts at most about COUNT labels on that axis.
log_label(x) = x >= 0.001 && x <= 1000 ? sprintf('%g', x) : gprintf('%.0t', 1.01 * x) eq '1' \
    ? gprintf('10^{%T}', 1.01 * x) : gprintf('%.0t·10^{%T}', 1.01 * x)
log_tic(x) = x >= low && x <= high ? sprintf(', "%s" %g', log_label(x), x) : ''
fine_tics(u) = log_tic(u).log_tic(1.5 * u).log_tic(2 * u).log_tic(3 * u).log_tic(5 * u).log_tic(7 * u)
decade_tics(k, count) = log10(high / low) * 7 <= count + 1 && low >= 0.001 && high <= 1000 ? fine_tics(10.0**k) \
    : log10(high / low) * 3 <= count + 1 ? log_tic(10.0**k).log_tic(2 * 10.0**k).log_tic(5 * 10.0**k) \
    : log10(high / low) * 2 <= count + 1 ? log_tic(10.0**k).log_tic(3 * 10.0**k) \
    : k % int(ceil(log10(high / low) / count)) == 0 ? log_tic(10.0**k) : ''
tics_from(k, count) = 10.0**k > high ? '' : decade_tics(k, count).tics_from(k + 1, count)
log_tics(axis, count) = sprintf('set %srange [%g:%g]; set %stics ("" %g%s)', axis, low, high, axis, \
                                low / 2, tics_from(int(floor(log10(low))), count))
