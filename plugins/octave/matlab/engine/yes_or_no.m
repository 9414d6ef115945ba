function varargout = yes_or_no(varargin)
% Takes the place of the built-in function, which would prompt for ever.
  error('resolvent:noInput', 'yes_or_no needs a person at a terminal, and an engine has none.');
end
