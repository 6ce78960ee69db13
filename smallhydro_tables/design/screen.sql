-- One pass over the sections. It has no join, so rows stream and keep their order.
{% set sound = "coalesce(%s > 0 AND isfinite(%s), false)" %}
SELECT
    flow_m3s,
{% for name in arrays("turbine_types").turbine %}
    _power_kw({{ name | quoted }}, q, h) AS {{ (name ~ "_kw") | identifier }},
{% endfor %}
{% if has_turbine %}
    _step_limit_mm(standard, h) AS particle_limit_mm,
{% else %}
    {% for name in module("sediment.limits").limit_rows() %}
    _step_limit_mm({{ name | quoted }}, h) AS {{ (name ~ "_limit_mm") | identifier }},
    {% endfor %}
{% endif %}
    h AS sound_head_m,
    coalesce(problem, CASE
        WHEN turbine != '' AND standard IS NULL THEN 'turbine ' || turbine || ' is not known'
        WHEN standard IS NOT NULL AND _step_limit_mm(standard, h) IS NULL
            THEN 'the source gives no particle limit for this turbine and head'
    END) AS problem
FROM (
    SELECT turbine, problem, flow_m3s,
        {{ "_standard_turbine(turbine)" if has_turbine else "NULL::VARCHAR" }} AS standard,
        CASE WHEN problem IS NULL THEN head_m END AS h,
        CASE WHEN problem IS NULL THEN flow_m3s END AS q
    FROM (
        SELECT turbine, head_m,
            coalesce(flow_m3s, CASE WHEN least(width_m, depth_m, velocity_ms) > 0
                THEN _section_flow_m3s(width_m, depth_m, velocity_ms) END) AS flow_m3s,
            CASE
                WHEN fault IS NOT NULL THEN fault
                WHEN head_m IS NULL THEN 'head_m is missing'
                WHEN NOT {{ sound % ("head_m", "head_m") }} THEN 'head_m must be above zero'
                WHEN {{ sound % ("given.flow_m3s", "given.flow_m3s") }} THEN NULL
                WHEN given.flow_m3s IS NOT NULL THEN 'flow_m3s must be above zero'
                WHEN coalesce(width_m, depth_m, velocity_ms) IS NULL
                    THEN 'flow_m3s is missing; give it, or width, depth and velocity'
            {% for name in ("width_m", "depth_m", "velocity_ms") %}
                WHEN {{ name }} IS NULL THEN '{{ name }} is missing'
                WHEN NOT {{ sound % (name, name) }} THEN '{{ name }} must be above zero'
            {% endfor %}
            END AS problem
        FROM given
    )
)
