-- The flow distribution: the SQL twin of formulas.py and lookups.py.

{% block _km_minimum_ratio %}
CREATE MACRO _km_minimum_ratio(cv) AS 2 - (2 + 2 * cv * cv) / (cv * (sqrt(1 + cv * cv) + 2 * cv));
{% endblock %}

{% block _km_edge_distance %}
CREATE MACRO _km_edge_distance(cv, cs_cv) AS
    ln((cs_cv - _km_minimum_ratio(cv)) / ({{ formulas.RATIO_CEILING | double }} - cs_cv));
{% endblock %}

{% block _asinh %}
CREATE MACRO _asinh(x) AS sign(x) * ln(abs(x) + sqrt(1 + x * x));
{% endblock %}

-- DuckDB refuses the logarithm of zero.
{% block _km_log %}
CREATE MACRO _km_log(kp) AS ln(least(greatest(kp, 5e-324), 1e308));
{% endblock %}

-- DuckDB has no expm1, so the series reaches further than in Python.
{% block _km_half_deviance %}
CREATE MACRO _km_half_deviance(q, w) AS CASE
    WHEN abs(q * w) < 0.003 THEN w * w * (0.5 + q * w * (1 / 6 + q * w * (1 / 24 + q * w / 120)))
    ELSE (exp(least(q * w, 600)) - 1 - least(q * w, 600)) / (q * q)
END;
{% endblock %}

{% block _km_density %}
CREATE MACRO _km_density(kp, log_kp, w, sigma, q, mu, log_scale) AS CASE
    WHEN kp > 0 AND kp < 1e308 THEN exp(log_scale - _km_half_deviance(q, w) - log_kp)
    WHEN kp != 0 THEN 0
    WHEN abs(sigma * q - 1) < {{ formulas.FINITE_AT_ZERO | double }} THEN exp(log_scale + 1 / (q * q) - mu)
    WHEN sigma * q > 1 THEN 'Infinity'::DOUBLE
    ELSE 0
END;
{% endblock %}

{% block _km_root_deviance %}
CREATE MACRO _km_root_deviance(q, w) AS sign(w) * sqrt(2 * _km_half_deviance(q, w));
{% endblock %}

{% block _km_stretched %}
{% set limit = grids.DEVIANCE_LIMIT | double %}
CREATE MACRO _km_stretched(deviance) AS
    _asinh({{ grids.DEVIANCE_STRETCH | double }} * least(greatest(deviance, -{{ limit }}), {{ limit }}));
{% endblock %}

{% block _km_percent %}
CREATE MACRO _km_percent(kp, deviance, logit) AS CASE
    WHEN kp <= 0 OR deviance < -{{ grids.DEVIANCE_LIMIT | double }} THEN 100
    WHEN deviance > {{ grids.DEVIANCE_LIMIT | double }} THEN 0
    ELSE 100 / (1 + exp(-logit))
END;
{% endblock %}

{% block _km_parameter_patch %}{{ patch_macro("_km_parameter_patch", grids.PARAMETERS) }}{% endblock %}
{% block _km_deviate_patch %}{{ patch_macro("_km_deviate_patch", grids.DEVIATES) }}{% endblock %}
{% block _km_exceedance_patch %}{{ patch_macro("_km_exceedance_patch", grids.EXCEEDANCES) }}{% endblock %}

{% block _km_exceedance %}
CREATE MACRO _km_exceedance(kp, sigma, q, mu) AS
{% call let("_deviance", "_km_root_deviance(q, (_km_log(kp) - mu) / sigma)") %}
    _km_percent(kp, _deviance, _km_exceedance_patch(_asinh(q), _km_stretched(_deviance)).logit)
{% endcall %};
{% endblock %}

{% block density %}
{% call river_lookup("density", "kp, cv, cs_cv") %}
    {% call let("_log", "_km_log((_a).kp)") %}
        _km_density((_a).kp, _log, (_log - (_p).mu) / (_p).sigma, (_p).sigma, (_p).q, (_p).mu, (_p).log_scale)
    {% endcall %}
{% endcall %}
{% endblock %}

{% block ordinate %}
{% call river_lookup("ordinate", "p_percent, cv, cs_cv") %}{{ curve_ordinate() }}{% endcall %}
{% endblock %}

{% block flood_ordinate %}
{% call lookup("flood_ordinate", "p_percent, cv, cs_cv, years") %}
    {% call river() %}{{ curve_ordinate() }}{% endcall %} * {{ interpolated(
        "km_flood_ordinates", "factor",
        {"p_percent": "(_a).p_percent", "cv": "(_a).cv", "cs_cv": "(_a).cs_cv", "years": "(_a).years"}
    ) }}
{% endcall %}
{% endblock %}

{% block exceedance %}
{% call river_lookup("exceedance", "kp, cv, cs_cv") %}
    _km_exceedance((_a).kp, (_p).sigma, (_p).q, (_p).mu)
{% endcall %}
{% endblock %}

{% block probability_between %}
{% call river_lookup(
    "probability_between", "kp_low, kp_high, cv, cs_cv",
    [("(_a).kp_low > (_a).kp_high", "'kp_low=', (_a).kp_low, ' is above kp_high=', (_a).kp_high, '. Swap them.'")]
) %}
    greatest(_km_exceedance((_a).kp_low, (_p).sigma, (_p).q, (_p).mu) - _km_exceedance((_a).kp_high, (_p).sigma, (_p).q, (_p).mu), 0)
{% endcall %}
{% endblock %}

{% block _km_by_water %}
CREATE MACRO _km_by_water(sigma, q, mu) AS {
    'sigma': sigma / sqrt(1 + sigma * q),
    'q': q / sqrt(1 + sigma * q),
    'mu': mu + sigma * sigma * CASE WHEN abs(sigma * q) < 1e-5 THEN 1 - sigma * q / 2 ELSE ln(1 + sigma * q) / (sigma * q) END
};
{% endblock %}

-- `_above` holds the per cent of time, then of water, above the starting flow and the full one.
{% block usable_flow %}
{% call river_lookup("usable_flow", "design_ratio, cv, cs_cv, release_ratio, min_ratio") %}
    {% set start = "(_a).release_ratio + (_a).min_ratio * (_a).design_ratio" %}
    {% set full = "(_a).release_ratio + (_a).design_ratio" %}
    {% set above %}[
        _km_exceedance((_c).kp, (_c).sigma, (_c).q, (_c).mu) FOR _c IN [
        {% for river in ("_p", "_w") %}{% for kp in (start, full) %}
            {'kp': {{ kp }}, 'sigma': ({{ river }}).sigma, 'q': ({{ river }}).q, 'mu': ({{ river }}).mu},
        {% endfor %}{% endfor %}
        ]
    ]{% endset %}
    {% call let("_w", "_km_by_water((_p).sigma, (_p).q, (_p).mu)") %}{% call let("_above", above) %}
        least(greatest(
            (_above[3] - _above[4] - (_a).release_ratio * (_above[1] - _above[2]) + (_a).design_ratio * _above[2]) / 100, 0
        ), (_a).design_ratio, 1)
    {% endcall %}{% endcall %}
{% endcall %}
{% endblock %}

{% block with_density %}
CREATE MACRO with_density(name) AS TABLE
{{ beside("density", "kp", "_km_density(_km_kp, _km_log_kp, _km_w, _km_sigma, _km_q, _km_mu, _km_log_scale)", ["log_kp", "w"]) }}
FROM {{ with_deviates("density") }};
{% endblock %}

{% block with_ordinate %}
CREATE MACRO with_ordinate(name) AS TABLE
{{ beside("ordinate", "p_percent", "exp(_km_mu + _km_sigma * _km_w)", ["w"]) }}
FROM {% call joined(grids.DEVIATES) %}
    SELECT *, _asinh(_km_q) AS _km_x,
        CASE WHEN _km_q IS NOT NULL THEN ln(_km_p_percent / (100 - _km_p_percent)) END AS _km_y
    FROM {{ with_parameters("ordinate", "p_percent", [rule(grids.P_PERCENT, "_km_")]) }}
{% endcall %};
{% endblock %}

{% block with_exceedance %}
CREATE MACRO with_exceedance(name) AS TABLE
{{ beside("exceedance", "kp", "_km_percent(_km_kp, _km_deviance, _km_logit)", ["log_kp", "w", "deviance", "logit"]) }}
FROM {% call joined(grids.EXCEEDANCES) %}
    SELECT *, _asinh(_km_q) AS _km_x, _km_stretched(_km_deviance) AS _km_y
    FROM (SELECT *, _km_root_deviance(_km_q, _km_w) AS _km_deviance FROM {{ with_deviates("exceedance") }})
{% endcall %};
{% endblock %}
