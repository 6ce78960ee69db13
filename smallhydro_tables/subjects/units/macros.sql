-- A section's flow, power and units: the SQL twin of formulas.py, lookups.py and selection.py.

{% block _standard_turbine %}{{ standard_name_macro("turbine") }}{% endblock %}

{% block _section_flow_m3s %}
CREATE MACRO _section_flow_m3s(width_m, depth_m, velocity_ms) AS
    {{ constant("section_flow_factor") | double }} * width_m * depth_m * velocity_ms;
{% endblock %}

{% block section_flow %}
{% call lookup("section_flow", "width_m, depth_m, velocity_ms") %}
    _section_flow_m3s((_a).width_m, (_a).depth_m, (_a).velocity_ms)
{% endcall %}
{% endblock %}

{% block _power_kw %}
{% set types = arrays("turbine_types") %}
CREATE MACRO _power_kw(turbine, flow_m3s, head_m) AS {{ g }} * flow_m3s * head_m * CASE turbine
{% for name in types.turbine %}
    WHEN {{ name | quoted }} THEN {{ types.efficiency[loop.index0] | double }}
{% endfor %}
END;
{% endblock %}

{% block turbine_power %}
{% call lookup(
    "turbine_power", "turbine, flow_m3s, head_m",
    [
        unknown("turbine"),
        (
            "_power_kw((_d).standard, 1, 1) IS NULL",
            "replace(" ~ lookups.explain_no_efficiency("{}") | quoted ~ ", '{}', (_d).standard)",
        ),
    ],
    derived={"standard": "_standard_turbine((_a).turbine)"}
) %}
    _power_kw((_d).standard, (_a).flow_m3s, (_a).head_m)
{% endcall %}
{% endblock %}

{% block _unit_fits %}
CREATE MACRO _unit_fits(unit_head_m, unit_flow_m3s, head_m, flow_m3s) AS
    (unit_head_m <= head_m * {{ slack }} AND unit_flow_m3s <= flow_m3s * {{ slack }});
{% endblock %}

{% block _site %}
{% call lookup("_site", "head_m, flow_m3s", like="select_units", nan="NULL") %}
    {'head': (_a).head_m, 'flow': (_a).flow_m3s}
{% endcall %}
{% endblock %}

-- The arguments stand in VALUES, which refuses an aggregate or a window as any table function does.
{% block select_units %}
CREATE MACRO select_units(head_m, flow_m3s) AS TABLE
    SELECT unit.*
    FROM (VALUES (_site(head_m, flow_m3s))) AS sites(_site)
    JOIN {{ rows_of("units") }} AS unit ON _unit_fits(unit.head_m, unit.flow_m3s, sites._site.head, sites._site.flow)
    ORDER BY unit.power_kw DESC, unit.plausible DESC, unit.name;
{% endblock %}
