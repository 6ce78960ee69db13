-- Canals: the SQL twin of formulas.py and lookups.py.

{% block _standard_lining %}{{ standard_name_macro("lining") }}{% endblock %}

{% block _canal_slope %}
CREATE MACRO _canal_slope(flow, velocity, n) AS
    pow(velocity * n / pow(sqrt(flow / (2 * velocity)) / 2, 2 / 3), 2);
{% endblock %}

{% block _canal_section %}
CREATE MACRO _canal_section(flow, slope, depth, fastest) AS {
    'width_m': 2 * depth, 'depth_m': depth, 'velocity_ms': flow / (2 * depth * depth), 'slope': slope,
    'ok': flow / (2 * depth * depth) BETWEEN {{ constant("canal_silting_ms") | double }} / {{ slack }} AND fastest * {{ slack }}
};
{% endblock %}

{% block canal %}
{% set lining %}CASE _standard_lining((_a).lining)
    {% for row in rows("canal_linings") %}
    WHEN {{ row.lining | quoted }} THEN {'n': {{ row.manning_n | double }}, 'fastest': {{ row.max_velocity_ms | double }} }
    {% endfor %}
END{% endset %}
{% set slope %}coalesce((_a).slope, least(
    greatest({{ constant("canal_slope") | double }}, _canal_slope((_a).flow_m3s, {{ constant("canal_silting_ms") | double }}, ((_d).bed).n)),
    _canal_slope((_a).flow_m3s, ((_d).bed).fastest, ((_d).bed).n)
)){% endset %}
{% call lookup(
    "canal", "flow_m3s, slope, lining", [unknown("lining")], nullable=["slope"],
    derived={"standard": "_standard_lining((_a).lining)", "bed": lining},
    nan="_canal_section(1, 'NaN'::DOUBLE, 'NaN'::DOUBLE, 1)"
) %}
    {# The slope is written out twice: in HAVING, DuckDB 1.1 cannot bind one more lambda. #}
    _canal_section((_a).flow_m3s, {{ slope }}, pow((_a).flow_m3s * ((_d).bed).n / (cbrt(2) * sqrt({{ slope }})), 3 / 8), ((_d).bed).fastest)
{% endcall %}
{% endblock %}
