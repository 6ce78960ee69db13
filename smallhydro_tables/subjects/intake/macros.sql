-- Winter flows: the SQL twin of formulas.py and lookups.py.

{% block _crest_flow %}
{% set c = lookups.coefficients(4) %}
CREATE MACRO _crest_flow(h, a, frazil) AS
    h * ({{ c[1] | double }} + h * ({{ c[2] | double }} + {{ c[3] | double }} * frazil + {{ c[4] | double }} * h)
        + a * ({{ c[5] | double }} + {{ c[6] | double }} * h));
{% endblock %}

{% block _gate_flow %}
{% set c = lookups.coefficients(5) %}
CREATE MACRO _gate_flow(h, a, frazil) AS
    a * ({{ c[1] | double }}
        + a * ({{ c[2] | double }} + {{ c[3] | double }} * a + {{ c[4] | double }} * frazil + {{ c[5] | double }} * h)
        + frazil * ({{ c[6] | double }} + {{ c[7] | double }} * h) + {{ c[8] | double }} * h);
{% endblock %}

{% block _winter_flows %}
CREATE MACRO _winter_flows(crest, gate, unit_m3s, passes) AS {
    'crest_m3s': crest * unit_m3s, 'gate_m3s': gate * unit_m3s, 'total_m3s': (crest + gate) * unit_m3s,
    'passes_frazil': passes
};
{% endblock %}

{% block winter_intake %}
{% call lookup(
    "winter_intake", "h_rel, a_rel, frazil_percent, depth_m",
    nan="_winter_flows('NaN'::DOUBLE, 'NaN'::DOUBLE, 1, false)"
) %}
    _winter_flows(
        _crest_flow((_a).h_rel, (_a).a_rel, (_a).frazil_percent),
        _gate_flow((_a).h_rel, (_a).a_rel, (_a).frazil_percent),
        {{ constant("intake_unit_flow_m3s") | double }} * pow((_a).depth_m / {{ constant("intake_depth_m") | double }}, 2.5),
        (_a).h_rel > {{ constant("frazil_passes_above_h_rel") | double }} * {{ slack }}
    )
{% endcall %}
{% endblock %}
