from ._soapy import SoapyRadio as SoapyRadio, open_device as open_device
