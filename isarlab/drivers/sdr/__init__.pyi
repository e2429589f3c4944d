from ._models import (
    beyond_the_model as beyond_the_model,
    too_fast as too_fast,
    too_fast_for_the_model as too_fast_for_the_model,
)
from ._soapy import RadioRequest as RadioRequest, SoapyRadio as SoapyRadio, open_device as open_device
