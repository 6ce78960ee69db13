-- Penstock loss: the SQL twin of formulas.py and lookups.py.

{% block _standard_friction_method %}{{ standard_name_macro("friction method") }}{% endblock %}

{% block _bore_mm %}
{% set made = arrays("pe_pipes") %}
CREATE MACRO _bore_mm(outer_mm, sdr) AS {{ numbers(made.bore_mm) }}[
    list_position({{ numbers(made.outer_mm * 100 + made.sdr) }}, outer_mm * 100 + round(sdr, 6))
];
{% endblock %}

{% block _colebrook_step %}
-- One Newton step on Colebrook's equation, in x = 1 / sqrt(friction factor).
CREATE MACRO _colebrook_step(start, rough, viscous) AS [
    _x - (_x + 2 * log10(rough + viscous * _x)) / (1 + 2 * viscous / ((rough + viscous * _x) * ln(10)))
    FOR _x IN [start]
][1];
{% endblock %}

{% block _friction_factor %}
{% set x = namespace(value="-1.8 * log10(pow((_f).rough, 1.11) + 6.9 / (_f).re)") %}
{% for _ in range(formulas.COLEBROOK_STEPS) %}
    {% set x.value = "_colebrook_step(%s, (_f).rough, 2.51 / (_f).re)" % x.value %}
{% endfor %}
CREATE MACRO _friction_factor(reynolds, relative_roughness) AS [
    CASE WHEN (_f).re < {{ formulas.LAMINAR_REYNOLDS | double }} THEN 64 / (_f).re ELSE pow({{ x.value }}, -2) END
    FOR _f IN [{'re': reynolds, 'rough': relative_roughness / 3.7}]
][1];
{% endblock %}

{% block _pipe_velocity_ms %}
CREATE MACRO _pipe_velocity_ms(flow_m3s, bore_mm) AS flow_m3s / (pi() * pow(bore_mm / 1000, 2) / 4);
{% endblock %}

{% block _friction_slope %}
CREATE MACRO _friction_slope(factor, flow_m3s, bore_mm) AS
    factor * pow(_pipe_velocity_ms(flow_m3s, bore_mm), 2) / (2 * {{ g }} * bore_mm / 1000);
{% endblock %}

{% block penstock %}
{% call lookup(
    "penstock",
    "head_m, flow_m3s, length_m, outer_mm, sdr, method, temp_c, local_share, roughness_mm",
    [
        unknown("friction method", "method"),
        ("(_d).bore IS NULL", "'pe_pipes has no pipe with outer_mm=', (_a).outer_mm, ' and sdr=', (_a).sdr, '. Use one of its rows.'"),
        (
            "(_d).standard = 'paper' AND ((_a).outer_mm != %s OR (_a).sdr != %s)"
                % (constant("paper_outer_mm") | double, constant("paper_sdr") | double),
            lookups.explain_papers_pipe() | quoted,
        ),
    ],
    derived={
        "standard": "_standard_friction_method((_a).method)",
        "bore": "_bore_mm((_a).outer_mm, (_a).sdr)",
        "nu": "_water_viscosity_m2s((_a).temp_c)",
    }
) %}
    (_a).length_m * (1 + (_a).local_share) * CASE WHEN (_d).standard = 'paper'
        THEN _friction_slope(
            {{ constant("paper_friction_factor") | double }}, (_a).flow_m3s, {{ constant("paper_bore_mm") | double }}
        )
        ELSE _friction_slope(
            _friction_factor(_pipe_velocity_ms((_a).flow_m3s, (_d).bore) * (_d).bore / 1000 / (_d).nu, (_a).roughness_mm / (_d).bore),
            (_a).flow_m3s, (_d).bore
        )
    END
{% endcall %}
{% endblock %}
